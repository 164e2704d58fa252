package station

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/rig"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
)

// DefaultValidDays is the usual year between calibrations.
const DefaultValidDays = 365

// CalibrationRequest says what to calibrate, and against what. A rig with its own references has defaults for
// everything.
type CalibrationRequest struct {
	Kind      store.CalibrationKind `json:"kind"`
	Tension   bool                  `json:"tension,omitempty"`
	Reference string                `json:"reference,omitempty"`
	ValidDays int                   `json:"valid_days,omitempty"`

	// For force and verify. UncertaintyPct is the reference's, expanded, as its certificate gives it.
	ForcesN        []float64 `json:"forces_n,omitempty"`
	UncertaintyPct float64   `json:"uncertainty_pct,omitempty"`
	Degree         int       `json:"degree,omitempty"`
	// UseGauge loads the rig file's reference gauge in place of weights.
	UseGauge bool `json:"use_gauge,omitempty"`

	// For length. UncertaintyMM is expanded too.
	BlocksMM      []float64 `json:"blocks_mm,omitempty"`
	UncertaintyMM float64   `json:"uncertainty_mm,omitempty"`

	// GaugeMM is the frame's rigid block or link; zero presses the bare platens.
	GaugeMM float64 `json:"gauge_mm,omitempty"`
}

func (r CalibrationRequest) direction() bench.Direction {
	if r.Tension {
		return bench.Pull
	}
	return bench.Press
}

func (r CalibrationRequest) forceSchedule() bench.ForceSchedule {
	return bench.ForceSchedule{
		Direction:      r.direction(),
		ForcesN:        r.ForcesN,
		ReferenceShare: r.UncertaintyPct / 200,
		Degree:         r.Degree,
	}
}

func (r CalibrationRequest) lengthSchedule() bench.LengthSchedule {
	return bench.LengthSchedule{BlocksMM: r.BlocksMM, UncertaintyMM: r.UncertaintyMM / 2}
}

// complete fills in the defaults, and checks the request before anything moves.
func (r *CalibrationRequest) complete(file config.Rig, own *rig.References) error {
	r.ValidDays, r.Degree = cmp.Or(r.ValidDays, DefaultValidDays), cmp.Or(r.Degree, 2)
	if r.ForcesN == nil {
		r.ForcesN = file.Bench().UsualForcesN()
	}
	if r.Kind == store.Frame {
		r.Reference = cmp.Or(r.Reference, "the rig's own force and length calibrations")
	}
	if own != nil {
		r.Reference, r.UncertaintyPct = cmp.Or(r.Reference, own.Name), cmp.Or(r.UncertaintyPct, own.UncertaintyPct)
		if r.UncertaintyMM = cmp.Or(r.UncertaintyMM, own.UncertaintyMM); r.BlocksMM == nil {
			r.BlocksMM = []float64{math.Floor(file.OpeningMM / 4), math.Floor(file.OpeningMM / 2)}
		}
		if r.Tension {
			r.GaugeMM = cmp.Or(r.GaugeMM, math.Floor(file.OpeningMM/5))
		}
	}
	const tenYears = 3660
	field := message.New("field.reference", "reference, which names the weights, gauge or blocks and their "+
		"certificate,")
	if err := acceptance.CheckField(field, r.Reference, 500); err != nil {
		return err
	}
	switch {
	case r.ValidDays < 1 || r.ValidDays > tenYears:
		return message.Errorf("calibration.valid_days",
			"a calibration holds for 1 to {most} days", tenYears)
	case r.UseGauge && file.Wiring.Gauge == nil:
		return message.Errorf("calibration.no_gauge",
			"the rig file has no [gauge]: add one, or use weights")
	case r.Kind == store.Force || r.Kind == store.Verify:
		return r.forceSchedule().Check(file.Bench())
	case r.Kind == store.Length:
		return r.lengthSchedule().Check(file.Bench())
	case r.Kind != store.Frame:
		return message.Errorf("calibration.kind",
			"{kind:q} cannot be calibrated: choose force, length, frame or verify", r.Kind)
	case !(r.GaugeMM >= 0 && r.GaugeMM < file.OpeningMM) || r.Tension && r.GaugeMM == 0:
		return message.Errorf("calibration.rigid_length",
			"give the length of the rigid link for tension, or the height of a block if the platens cannot "+
				"meet; it must fit the opening")
	}
	return nil
}

// Calibrate guides the operator through a calibration and stores it. Once the job has ended well, the result is
// filled in.
func (s *Station) Calibrate(who string, request CalibrationRequest) (*Job, *store.Calibration, error) {
	machine, err := s.options.Rig.Describe(nil)
	if err != nil {
		return nil, nil, err
	}
	if err := request.complete(machine.Config, s.traits.References); err != nil {
		return nil, nil, batches.Refuse(err)
	}
	result := &store.Calibration{}
	job, err := s.start(who, Calibrating, "", func(ctx context.Context) error {
		// The last connection may have been made for a batch.
		if err := s.adopt(s.options.Rig.Connect(nil)); err != nil {
			return err
		}
		s.rig.datumFor = ""
		if err := s.calibrate(ctx, request, result); err != nil {
			return errors.Join(err, s.relieve(ctx, request))
		}
		s.describe(result, who, request)
		return s.whileSampling(func() error { return s.store.AddCalibrations(result) })
	})
	return job, result, err
}

// relieve takes off the load that the rig itself has put on a gauge. Weights are the operator's to lift.
func (s *Station) relieve(ctx context.Context, request CalibrationRequest) error {
	if sound := s.rig.Bench.Fault() == nil; sound && request.UseGauge {
		return s.rig.Bench.Release(context.WithoutCancel(ctx))
	}
	return nil
}

func (s *Station) calibrate(ctx context.Context, request CalibrationRequest, result *store.Calibration) error {
	b, direction := s.rig.Bench, request.direction()
	if err := s.useBases(request, result); err != nil {
		return err
	}
	if request.Kind == store.Frame {
		if err := s.readyGauge(ctx, direction, request.GaugeMM); err != nil {
			return err
		}
		frame, err := b.CalibrateFrame(ctx, direction, request.GaugeMM)
		if result.Frame = &frame; err != nil {
			return err
		}
		return s.removeGauge(ctx, request.GaugeMM)
	}
	if err := s.readyEmpty(ctx); err != nil {
		return err
	}
	if request.Kind == store.Length {
		length, err := b.CalibrateLength(ctx, request.lengthSchedule(), &blockPrompts{station: s})
		result.Length = &length
		return err
	}
	reference, err := s.forceReference(ctx, request)
	if err != nil {
		return err
	}
	if request.Kind == store.Verify {
		verification, err := b.Verify(ctx, request.forceSchedule(), reference)
		result.Verification = &verification
		return err
	}
	force, err := b.CalibrateForce(ctx, request.forceSchedule(), reference)
	result.Force = &force
	return err
}

// useBases loads into the bench the earlier calibrations that the requested one depends on.
func (s *Station) useBases(request CalibrationRequest, result *store.Calibration) error {
	if request.Kind == store.Force {
		return nil
	}
	var force, length store.Calibration
	err := s.whileSampling(func() (err error) {
		force, err = s.valid(store.Force, s.rig.Config, request.direction())
		if err != nil && request.Kind == store.Length {
			// Gauge blocks only have to be pressed with equal forces, whatever their true value. So a rig that is
			// calibrated only in tension can use that calibration.
			if pulled, pullErr := s.valid(store.Force, s.rig.Config, bench.Pull); pullErr == nil {
				force, err = pulled, nil
			}
		}
		if err == nil && request.Kind == store.Frame {
			length, err = s.valid(store.Length, s.rig.Config, request.direction())
		}
		return err
	})
	if err != nil {
		return err
	}
	bases := bench.Calibration{Force: *force.Force}
	if result.BasedOn = []string{force.ID}; length.Length != nil {
		bases.Length, result.BasedOn = *length.Length, append(result.BasedOn, length.ID)
	}
	s.rig.Bench.Use(bases)
	return nil
}

func (s *Station) forceReference(ctx context.Context, request CalibrationRequest) (bench.ForceReference, error) {
	r := s.rig
	if !request.UseGauge {
		return &weightPrompts{station: s}, nil
	}
	if _, err := s.ask(ctx, Prompt{Kind: PromptGauge, TextMessage: message.New("prompt.gauge",
		"Fit the reference gauge, slack, and zero it. The crosshead will load it.")}); err != nil {
		return nil, err
	}
	devices, err := r.Hands.FitGauge(request.direction())
	if err != nil {
		return nil, err
	}
	gauge, identity, err := devices.OpenGauge()
	if err != nil {
		return nil, Incapable{err}
	}
	if highestN := request.ForcesN[len(request.ForcesN)-1]; identity.CapacityN > 0 && highestN > identity.CapacityN {
		return nil, refuse("calibration.gauge_overload",
			"{force:g} N would overload the {gauge}, which takes {capacity:.4g} N: give lower forces", highestN,
			identity.Name, identity.CapacityN)
	}
	return r.Bench.GaugeReference(gauge), nil
}

// weightPrompts has the operator change the weights.
type weightPrompts struct {
	station *Station
	lastN   float64
}

func (w *weightPrompts) Apply(ctx context.Context, forceN float64) (float64, error) {
	prompt := Prompt{Kind: PromptWeight, Value: math.Abs(forceN), TextMessage: message.New("prompt.no_weights",
		"Take all weights off.")}
	if forceN != 0 {
		prompt.TextMessage = message.New("prompt.weights",
			"Load the cell with {force:.6g} N ({mass:.5g} kg at standard gravity), or give the force that your "+
				"weights make.", prompt.Value, prompt.Value/9.80665)
	}
	if forceN != w.lastN {
		typed, err := w.station.ask(ctx, prompt)
		if err != nil {
			return 0, err
		}
		if w.lastN = forceN; typed != nil && forceN != 0 {
			forceN = math.Copysign(*typed, forceN)
		}
	}
	return w.station.rig.Hands.Apply(ctx, forceN)
}

// blockPrompts has the operator change the gauge blocks.
type blockPrompts struct {
	station *Station
	lastMM  float64
}

func (b *blockPrompts) Place(ctx context.Context, heightMM float64) error {
	prompt := Prompt{Kind: PromptBlock, Value: heightMM, TextMessage: message.New("prompt.gauge_block",
		"Lay only the {height:g} mm gauge block between the platens.", heightMM)}
	if heightMM == 0 {
		prompt = Prompt{Kind: PromptEmpty, TextMessage: message.New("prompt.block_out",
			"Take the gauge block out.")}
	}
	if heightMM != b.lastMM {
		if _, err := b.station.ask(ctx, prompt); err != nil {
			return err
		}
	}
	b.lastMM = heightMM
	return b.station.rig.Hands.Place(ctx, heightMM)
}
