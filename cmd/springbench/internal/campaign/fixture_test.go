package campaign

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
)

// clock is that of a Pi, which has no battery: its date is right only while a time server keeps it.
type clock struct {
	elapsed, bootedAt time.Duration
	boots             int
	dateError         time.Duration
	synchronised      bool
}

func (c *clock) now() acceptance.Moment {
	start := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	return acceptance.Moment{
		UnixMS: start.Add(c.elapsed + c.dateError).UnixMilli(), Synchronised: c.synchronised,
		Boot: strconv.Itoa(c.boots), UptimeMS: (c.elapsed - c.bootedAt).Milliseconds(),
	}
}

func (c *clock) reboot() { c.boots, c.bootedAt = c.boots+1, c.elapsed }

// upsetClock may let the date jump or come right, and may reboot the computer.
func (l *lab) upsetClock() error {
	if l.mishaps.unsteady {
		l.clock.dateError = pick(l.random, 0, 0, -15*time.Hour, 100*time.Hour, -100*time.Hour)
		l.clock.synchronised = l.clock.dateError == 0 && l.random.IntN(4) > 0
	}
	if !l.sometimes(3) {
		return nil
	}
	l.clock.reboot()
	return l.restart()
}

// holdInFixture clamps springs and releases them. The operator is hasty, but honest about the time.
func (l *lab) holdInFixture(task acceptance.Task) error {
	l.campaign.count("fixture")
	clamp, _ := l.machine.Operate([]acceptance.Task{task}, acceptance.Moment{})
	clamp.Clamped.Number = task.Fixture
	if err := errors.Join(l.upsetClock(), l.enter(clamp)); err != nil {
		return err
	}
	if l.sometimes(4) {
		l.mustRefuse("a second request to clamp", clamp)
	}
	released := acceptance.Released{Number: task.Fixture, TemperatureC: clamp.Clamped.TemperatureC}
	if l.sometimes(8) {
		released.Void = true
		return l.enter(acceptance.Entry{Released: &released})
	}
	start, due := l.clock, time.Duration(task.Step.DurationS*float64(time.Second))
	l.clock.elapsed += pick(l.random, 80*time.Millisecond, due/2, due-time.Second)
	if err := l.upsetClock(); err != nil {
		return err
	}
	l.mustRefuse("an early release", acceptance.Entry{Released: &released})
	l.clock.elapsed = start.elapsed + due

	task.Action, task.Clamping = acceptance.Release, &acceptance.Clamping{}
	opened, _ := l.machine.Operate([]acceptance.Task{task}, acceptance.Moment{})
	released.Broken = opened.Released.Broken
	l.noteGroup(task, released.Broken)
	if provable := l.clock.boots == start.boots || l.clock.synchronised && start.synchronised; !provable {
		l.campaign.count("confirmed hold")
		l.mustRefuse("a release that no clock proves", acceptance.Entry{Released: &released})
		released.TimeConfirmed = true
	}
	if err := l.enter(acceptance.Entry{Released: &released}); err != nil {
		return fmt.Errorf("releasing a fixture after its full time: %w", err)
	}
	last, err := l.db.LastEntry(batchName)
	if err != nil {
		return err
	}
	if last.Facts.HeldS != due.Seconds() || (last.Facts.HeldConfirmedBy != "") != released.TimeConfirmed {
		l.charge("a hold of %v, confirmed: %t, is stored as %+v", due, released.TimeConfirmed, last.Facts)
	}
	return nil
}

func (l *lab) mustRefuse(what string, entry acceptance.Entry) {
	if err := l.enter(entry); !errors.As(err, new(batches.Refusal)) {
		l.charge("%s was not refused: %v", what, err)
	}
}
