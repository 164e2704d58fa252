package hardware

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/sim"
)

func referenceWiring() Wiring {
	return Wiring{
		ADC: ADC{Chip: ADS1220, Bus: "SPI0.0", ReadyPin: 25}, Encoder: Encoder{Bus: "SPI1.0", ResolutionMM: 0.001},
		Motion: Motion{
			Controller: Tic, Serial: Serial{Port: "/dev/ttyAMA0", Baud: 115_200},
			Model: "36v4", CurrentMA: 3600, Microsteps: 8,
			StepMM: 0.00125, TravelMM: 50, MaxSpeedMMPerS: 10, AccelMMPerS2: 200,
		},
		Pins:        Pins{EmergencyStop: 5, Guard: 6, Limits: []int{13}, PassLamp: 23, FailLamp: 24, Heartbeat: 12},
		Thermometer: &Thermometer{Bus: "SPI0.1"},
	}
}

func emulate(w Wiring) (*Rig, *sim.Rig) {
	machine := sim.New(sim.Config{
		AmbientC: 23, Frame: sim.Frame{StiffnessNPerMM: 20_000, StartGapMM: 2}, Scale: sim.Scale{ResolutionMM: 0.001},
		LoadCell: sim.LoadCell{CapacityN: 5000, SensitivityMVPerV: 2, FastPeriod: time.Second, SlowPeriod: time.Second},
		Drive:    sim.Drive{StepMM: w.Motion.StepMM, StallForceN: 8000, HomeMM: 48},
	})
	return Emulated(w, machine, 1), machine
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

// sample runs the devices as the control loop does, until done.
func sample(set drivers.Set, done func(drivers.AxisState) bool) error {
	for range 10_000 {
		_, forceErr := set.Force.Next()
		_, locksErr := set.Interlocks.Read()
		state, axisErr := set.Axis.State()
		if err := errors.Join(forceErr, locksErr, axisErr); err != nil || done(state) {
			return err
		}
	}
	return errors.New("it never ended")
}

func stands(state drivers.AxisState) bool { return !state.Moving }

func TestEveryChipAndControllerOpensWithItsSenseAndOpensAgain(t *testing.T) {
	for controller, adc := range map[Controller]ADC{
		Tic: {Chip: ADS1220, Bus: "SPI0.0", ReadyPin: 25}, GRBL: {Chip: NAU7802, Bus: "I2C1"},
		GRBLHAL: {Chip: HX711, Bus: "SPI0.0", SamplesPerS: 80},
	} {
		for _, reversed := range []bool{false, true} {
			w := referenceWiring()
			w.ADC, w.Motion.Controller, w.Thermometer = adc, controller, nil
			w.ADC.Reversed, w.Motion.Reversed, w.Encoder.Reversed = reversed, reversed, reversed
			rig, machine := emulate(w)
			machine.SetWeight(2500)
			for opening := 1.0; opening <= 2; opening++ {
				set, err := rig.Open()
				must(t, err)
				must(t, sample(set, func(drivers.AxisState) bool {
					return set.Interlocks.(drivers.Watchdog).RelayClosed()
				}))
				must(t, errors.Join(set.Axis.MoveTo(1, 5), sample(set, stands)))
				conversion, forceErr := set.Force.Next()
				countedMM, encoderErr := set.Encoder.PositionMM()
				must(t, errors.Join(forceErr, encoderErr, rig.Close()))
				mVPerV, heightMM := float64(conversion.Counts)/adc.Datasheet().CountsPerMVPerV, machine.Truth().HeightMM
				if math.Abs(mVPerV-1) > 0.01 || math.Abs(countedMM-1) > 0.002 || math.Abs(heightMM-2-opening) > 1e-6 {
					t.Errorf("%s, reversed %t: %g mV/V, %g mm counted, at %g mm", controller, reversed, mVPerV,
						countedMM, heightMM)
				}
			}
		}
	}
}

// The emulated relay must bite, or the test that the bench waits for it would prove nothing.
func TestAnOpenWatchdogRelayKeepsTheEmulatedMotorStill(t *testing.T) {
	for _, controller := range []Controller{Tic, GRBL} {
		w := referenceWiring()
		w.Motion.Controller = controller
		rig, machine := emulate(w)
		set, err := rig.Open()
		must(t, err)
		if set.Interlocks.(drivers.Watchdog).RelayClosed() {
			t.Error("the relay counts as closed before any heartbeat")
		}
		err = errors.Join(set.Axis.MoveTo(0.1, 5), sample(set, stands))
		heightMM := machine.Truth().HeightMM
		if heightMM != 2 || controller == Tic && !errors.Is(err, drivers.ErrLimitSwitch) {
			t.Errorf("%s: at %g mm, %v", controller, heightMM, err)
		}
	}
}

func TestTheLampsShowOneVerdictAndGoOutWithTheRig(t *testing.T) {
	rig, _ := emulate(referenceWiring())
	set, err := rig.Open()
	must(t, err)
	panel := rig.board.(*emulators).panel
	for _, lamp := range []drivers.Lamp{drivers.LampPass, drivers.LampFail, drivers.LampOff, drivers.LampPass} {
		must(t, set.Panel.Show(lamp))
		if pass, fail := panel.Lamps(); pass != (lamp == drivers.LampPass) || fail != (lamp == drivers.LampFail) {
			t.Errorf("lamp %d: pass %t, fail %t", lamp, pass, fail)
		}
	}
	must(t, rig.Close())
	if pass, fail := panel.Lamps(); pass || fail {
		t.Error("a lamp is lit on a closed rig")
	}
}

func TestEmulatorsRefuseWhatTheBoardWould(t *testing.T) {
	for want, change := range map[string]func(*Wiring){
		"fixed pull-up":    func(w *Wiring) { w.Pins.EmergencyStop = 3 },
		"needs SPI mode 1": func(w *Wiring) { w.Board, w.Thermometer.Bus = Pi4, "SPI1.1" },
		"debug connector":  func(w *Wiring) { w.Board, w.Motion.Port = Pi5, "/dev/serial0" },
		// Without a board, a wiring is refused if it works on neither.
		"Raspberry Pi 5": func(w *Wiring) { w.Thermometer.Bus, w.Motion.Port = "SPI1.1", "/dev/serial0" },
	} {
		w := referenceWiring()
		change(&w)
		rig, _ := emulate(w)
		_, err := rig.Open()
		wantError(t, err, want)
		wantError(t, rig.InspectBoard().Problem, want)
	}
	w := referenceWiring()
	w.Thermometer.Bus = "SPI1.1"
	if rig, _ := emulate(w); rig.InspectBoard() != (BoardReport{Board: Pi5, Emulated: true}) {
		t.Errorf("got %+v", rig.InspectBoard())
	}
}

func TestASingleDeviceMeetsTheBoardsLimitsToo(t *testing.T) {
	w := referenceWiring()
	w.Board, w.Thermometer.Bus = Pi4, "SPI1.1"
	rig, _ := emulate(w)
	_, err := rig.OpenThermometer()
	wantError(t, err, "cannot set up")

	w.Board, w.Motion.Port = Pi5, "/dev/serial0"
	rig, _ = emulate(w)
	_, err = rig.OpenAxis()
	wantError(t, err, "name /dev/ttyAMA0")
	if !errors.Is(err, drivers.ErrSilent) || strings.Contains(err.Error(), "crossed") {
		t.Errorf("the wires are blamed: %v", err)
	}
	_, err = rig.OpenOven()
	wantError(t, err, "add its table")
}

func TestARealRigNamesThePortThatIsMissing(t *testing.T) {
	w := referenceWiring()
	w.Motion.Port = filepath.Join(t.TempDir(), "absent")
	_, err := Real(w).OpenAxis()
	wantError(t, err, "motion controller on "+w.Motion.Port)
	wantError(t, err, "plug the device in")
}
