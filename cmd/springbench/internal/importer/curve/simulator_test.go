package curve_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/drivers/sim"
)

const frameNPerMM, countsPerN = 20000, 800

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func simulatedRig(seed uint64) (*sim.Rig, sim.Spring) {
	spring := sim.Spring{FrictionPct: 4}
	for _, p := range sweep(0.01, freeMM, 1.8) {
		spring.Curve = append(spring.Curve, sim.Point(p))
	}
	return sim.New(sim.Config{
		Seed:  seed,
		Frame: sim.Frame{StiffnessNPerMM: frameNPerMM, BacklashMM: 0.02, StartGapMM: 10},
		LoadCell: sim.LoadCell{
			CapacityN:         5000,
			SensitivityMVPerV: 2,
			CountsPerMVPerV:   countsPerN * 5000 / 2,
			OffsetPct:         0.5,
			NoisePct:          0.01,
			FastPeriod:        time.Second / 350,
			SlowPeriod:        time.Second / 20,
		},
		Drive: sim.Drive{
			StepMM:         0.0005,
			MinMM:          -12,
			MaxMM:          30,
			MaxSpeedMMPerS: 10,
			AccelMMPerS2:   200,
			StallForceN:    9000,
		},
		Scale: sim.Scale{ResolutionMM: 0.001},
	}), spring
}

// The rig plays another maker's tester, and logs what its sensors show.
func TestRawLogOfTheSimulatorGivesTheTruth(t *testing.T) {
	for seed := range uint64(5) {
		rig, spring := simulatedRig(seed)
		must(t, rig.Load(spring))
		var log []curve.Point
		devices := rig.Devices()
		for _, move := range []struct{ toMM, mmPerS float64 }{{-6.5, 10}, {-7.9, 0.3}, {-6.5, 2}} {
			must(t, devices.Axis.MoveTo(move.toMM, move.mmPerS))
			for moving := true; moving; {
				conversion, err := devices.Force.Next()
				must(t, err)
				travel, err := devices.Encoder.PositionMM()
				must(t, err)
				state, err := devices.Axis.State()
				must(t, err)
				log, moving = append(log,
					curve.Point{HeightMM: travel, ForceN: float64(conversion.Counts) / countsPerN}), state.Moving
			}
		}
		text := export("Position (mm),Load (N)", log,
			func(p curve.Point) (float64, float64) { return p.HeightMM, p.ForceN })
		c := load(t, text, curve.Options{FreeHeightMM: new(freeMM), FrameNPerMM: new(float64(frameNPerMM))})
		wantForce(t, c, testMM, trueForce(testMM), 0.002)
		got, _ := c.ForceAt(testMM)
		t.Logf("%+.3f %% from the truth", 100*(got/trueForce(testMM)-1))
	}
}

type weights struct{ rig *sim.Rig }

func (w weights) Apply(_ context.Context, forceN float64) (float64, error) {
	w.rig.SetWeight(forceN)
	return forceN, nil
}

func TestCurveExportedByTheBenchGivesTheBenchsForce(t *testing.T) {
	for seed := range uint64(5) {
		rig, spring := simulatedRig(seed)
		config := bench.Config{
			CapacityN:       5000,
			CountsPerN:      countsPerN,
			CellErrorPct:    0.03,
			StiffnessNPerMM: frameNPerMM,
			OpeningMM:       40,
		}
		b, err := bench.New(rig.Devices(), config)
		must(t, err)
		ctx := t.Context()
		_, err = b.CalibrateForce(
			ctx,
			bench.ForceSchedule{
				Direction:      bench.Press,
				ForcesN:        config.UsualForcesN(),
				ReferenceShare: 1e-4,
				Degree:         1,
			},
			weights{rig},
		)
		must(t, err)
		_, err = b.CalibrateFrame(ctx, bench.Press, 0)
		must(t, err)
		specimen, err := b.Mount(ctx, bench.Spring{
			Direction:      bench.Press,
			FreeHeightMM:   freeMM,
			EndHeightMM:    1.8,
			ForceN:         trueForce(testMM),
			ToleranceShare: 0.1,
			RateNPerMM:     4500,
		})
		must(t, err)
		must(t, rig.Load(spring))
		specimen.LimitForce(1.5 * trueForce(testMM))
		_, err = specimen.Touch(ctx)
		must(t, err)
		reading, err := specimen.ForceAt(ctx, testMM)
		must(t, err)
		// Going on past the point leaves the file to find it between samples taken in motion.
		_, err = specimen.ForceAt(ctx, testMM-0.15)
		must(t, err)

		var points []curve.Point
		for _, p := range specimen.Curve() {
			points = append(points, curve.Point(p))
		}
		c := load(t, own(points), curve.Options{})
		wantForce(t, c, testMM, reading.ForceN, 0.002)
		got, _ := c.ForceAt(testMM)
		t.Logf("%.3f %% from the bench, in %d points", 100*math.Abs(got/reading.ForceN-1), len(points))
	}
}
