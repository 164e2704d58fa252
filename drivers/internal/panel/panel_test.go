package panel

import (
	"errors"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/springbench/springbench/drivers"
	"github.com/springbench/springbench/drivers/internal/plant"
)

func mustOpen(t *testing.T, rig *Emulator) *Device {
	t.Helper()
	d, err := New(rig.Pins(), rig.time)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func newRig() *Emulator { return NewEmulator(new(plant.Timeline)) }

// presses polls for a second.
func presses(t *testing.T, d *Device, rig *Emulator, period time.Duration) (count int) {
	t.Helper()
	for range time.Second / period {
		pressed, err := d.StartPressed()
		if err != nil {
			t.Fatal(err)
		}
		if pressed {
			count++
		}
		rig.time.Sleep(period)
	}
	return count
}

func TestEveryWayASafetyInputCanGoIsAStop(t *testing.T) {
	troubles := map[string]func(*Emulator, Input){
		"operated":          func(e *Emulator, in Input) { e.Set(in, true) },
		"cut":               (*Emulator).Cut,
		"unreadable":        (*Emulator).FailReads,
		"shorted to ground": func(e *Emulator, in Input) { e.inputs[in].Drive(gpio.Low) },
		"cut and reclaimed": func(e *Emulator, in Input) {
			e.Cut(in)
			if err := e.inputs[in].Out(gpio.Low); err != nil {
				t.Fatal(err)
			}
		},
	}
	for input, want := range []drivers.InterlockState{EmergencyStop: {EmergencyStop: true}, Guard: {GuardOpen: true},
		Limit: {LimitSwitch: true}} {
		for name, trouble := range troubles {
			rig := newRig()
			d := mustOpen(t, rig)
			before, _ := d.Read()
			trouble(rig, Input(input))
			if got, err := d.Read(); err != nil || got != want || before != (drivers.InterlockState{}) {
				t.Errorf("%s: went from %+v to %+v (%v), want %+v", name, before, got, err, want)
			}
		}
	}
}

func TestABouncingPressCountsOnceAndAGlitchNever(t *testing.T) {
	for _, period := range []time.Duration{300 * time.Microsecond, 2889 * time.Microsecond, 100 * time.Millisecond} {
		rig := newRig()
		d := mustOpen(t, rig)
		for _, c := range []struct {
			hold time.Duration
			want int
		}{{250 * time.Millisecond, 1}, {5 * time.Millisecond, 0}, {600 * time.Millisecond, 1}} {
			rig.Press(c.hold)
			if got := presses(t, d, rig, period); got != c.want {
				t.Errorf("polled every %v, a press of %v counted %d times", period, c.hold, got)
			}
		}
	}
}

func TestAJammedButtonStartsNothing(t *testing.T) {
	rig := newRig()
	rig.Set(Start, true)
	if got := presses(t, mustOpen(t, rig), rig, time.Millisecond); got != 0 {
		t.Errorf("%d presses", got)
	}
}

func TestOneLampAtATime(t *testing.T) {
	rig := newRig()
	d := mustOpen(t, rig)
	for _, lamp := range []drivers.Lamp{drivers.LampPass, drivers.LampFail, drivers.LampOff, drivers.LampPass,
		drivers.LampOff} {
		err := d.Show(lamp)
		pass, fail := rig.Lamps()
		if err != nil || pass != (lamp == drivers.LampPass) || fail != (lamp == drivers.LampFail) {
			t.Errorf("lamp %d: pass %t, fail %t (%v)", lamp, pass, fail, err)
		}
	}
}

func TestTheHeartBeatsWithReadUntilClose(t *testing.T) {
	rig := newRig()
	d := mustOpen(t, rig)
	for range 5 {
		rig.time.Sleep(time.Millisecond)
		if _, err := d.Read(); err != nil || rig.HeartbeatAt() != rig.time.Now() {
			t.Fatalf("at %v the last beat was at %v (%v)", rig.time.Now(), rig.HeartbeatAt(), err)
		}
	}
	if err := errors.Join(d.Show(drivers.LampPass), d.Close()); err != nil {
		t.Fatal(err)
	}
	if state, err := d.Read(); err == nil || !state.EmergencyStop || d.Show(drivers.LampPass) == nil {
		t.Errorf("a closed panel still works: %+v, %v", state, err)
	}
	if pass, _ := rig.Lamps(); pass || rig.heartbeat.Level() == gpio.High {
		t.Error("an output was left high")
	}
}

func TestOnlyTheEmergencyStopIsRequired(t *testing.T) {
	rig := newRig()
	if _, err := New(Pins{}, rig.time); err == nil {
		t.Error("a panel without an emergency stop was accepted")
	}
	d, err := New(Pins{EmergencyStop: rig.Pins().EmergencyStop}, rig.time)
	if err != nil {
		t.Fatal(err)
	}
	state, err := d.Read()
	count := presses(t, d, rig, time.Second)
	err = errors.Join(err, d.Show(drivers.LampFail), d.Close())
	if err != nil || count != 0 || state != (drivers.InterlockState{}) {
		t.Errorf("got %+v, %d presses, %v", state, count, err)
	}
}

// On a Pi 5, setting an output failed.
// https://github.com/periph/host/issues/62
func TestFieldReportPinsFailOnAPi5(t *testing.T) {
	rig := newRig()
	d := mustOpen(t, rig)
	rig.heartbeat.Fail()
	rig.pass.Fail()
	_, readErr := d.Read()
	_, outputErr := New(rig.Pins(), rig.time)
	rig.FailReads(Guard)
	_, inputErr := New(rig.Pins(), rig.time)
	for want, err := range map[string]error{
		"drive emulated heartbeat": readErr, "drive emulated pass lamp": d.Show(drivers.LampPass),
		"cannot drive": outputErr, "read emulated guard": inputErr,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheRelayCountsAsClosedOnlyWhileItReallyIs(t *testing.T) {
	timeline := new(plant.Timeline)
	e := NewEmulator(timeline)
	d, err := New(e.Pins(), timeline)
	if err != nil {
		t.Fatal(err)
	}
	for _, pause := range []time.Duration{0, 300 * time.Millisecond, 600 * time.Millisecond, time.Minute} {
		timeline.Sleep(pause)
		if d.RelayClosed() {
			t.Errorf("closed after a pause of %v", pause)
		}
		for range 60 {
			timeline.Sleep(10 * time.Millisecond)
			if _, err := d.Read(); err != nil || d.RelayClosed() && !e.RelayClosed() {
				t.Fatalf("at %v the relay is still open (%v)", timeline.Now(), err)
			}
		}
		if !d.RelayClosed() {
			t.Errorf("still open 0.6 s after a pause of %v", pause)
		}
	}
}

func TestALampThatCannotGoOutKeepsTheOtherDark(t *testing.T) {
	e := NewEmulator(new(plant.Timeline))
	d, err := New(e.Pins(), e.time)
	if err == nil {
		err = d.Show(drivers.LampFail)
	}
	if err != nil {
		t.Fatal(err)
	}
	e.fail.Fail()
	err = d.Show(drivers.LampPass)
	if pass, _ := e.Lamps(); pass || err == nil {
		t.Errorf("the pass lamp is lit: %t (%v)", pass, err)
	}
}
