package cli

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/standards/message"
)

func isTerminal(stream io.Writer) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// console stands between a station's job and the person at the terminal: prompts, progress and Ctrl-C.
type console struct {
	*session
	screen  *screen
	prompts chan station.Prompt
	signals chan os.Signal
	// lines is closed at the end of the input.
	lines chan string
}

// openConsole takes the rig for a command, and publishes if a broker is named. The store must be open.
func (s *session) openConsole(purpose string) (*console, error) {
	t, err := s.openQuietConsole(purpose)
	if err != nil {
		return nil, err
	}
	return t, s.startPublishing(noBroker)
}

func (s *session) openQuietConsole(purpose string) (*console, error) {
	t := &console{
		session: s, screen: newScreen(s.app),
		prompts: make(chan station.Prompt, 1), signals: make(chan os.Signal, 2),
	}
	err := s.openStation(purpose, func(prompt station.Prompt) {
		// Only the latest prompt matters, and the station is the only sender.
		select {
		case <-t.prompts:
		default:
		}
		t.prompts <- prompt
	})
	if err != nil {
		return nil, err
	}
	s.batches.OnRecord = t.screen.record
	return t, nil
}

// withRig runs a command that needs the rig and no batch.
func (a *app) withRig(purpose string, attended bool, do func(*console) error) error {
	return a.withStore(func(s *session) error {
		if s.sim != nil {
			s.sim.Attended = attended
		}
		t, err := s.openConsole(purpose)
		if err != nil {
			return err
		}
		return do(t)
	})
}

// follow starts a job and stays with it to its end. The first Ctrl-C unloads the spring; the second brakes at once.
func (t *console) follow(start func() (*station.Job, error)) error {
	signal.Notify(t.signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(t.signals)
	job, err := start()
	if err != nil {
		return t.withWayBack(err)
	}
	defer t.warnOfHeat()
	done := make(chan error, 1)
	go func() { done <- job.Wait() }()
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	defer t.screen.hideBar()

	var prompt station.Prompt
	var lines <-chan string
	var stoppedAt time.Time
	var abandoned bool
	for {
		select {
		case err := <-done:
			if abandoned && errors.Is(err, context.Canceled) {
				return station.ErrNoOperator
			}
			return err
		case <-ticker.C:
			t.screen.progress(t.station.State())
		case prompt = <-t.prompts:
			lines = t.pose(prompt)
		case line, open := <-lines:
			if open && !t.answer(prompt, line) {
				continue
			}
			// Without a keyboard, only the rig's own button can answer.
			if lines = nil; !open && !t.hasButton() {
				abandoned = true
				t.station.Stop()
			}
		case <-t.signals:
			stoppedAt = t.interrupt(stoppedAt)
		}
	}
}

func (t *console) interrupt(stoppedAt time.Time) time.Time {
	// One Ctrl-C can arrive twice, from the terminal and from a parent such as make.
	const echo = 300 * time.Millisecond
	if stoppedAt.IsZero() {
		t.screen.say(t.lang().Say(stopNotice(t.station.State().Activity)))
		t.station.Stop()
		return time.Now()
	}
	if time.Since(stoppedAt) > echo {
		t.station.Halt()
	}
	return stoppedAt
}

// stopNotice says what a stop does to the load. A move by hand only halts, since unloading would be a move too.
func stopNotice(activity station.Activity) message.Message {
	if activity == station.Moving || activity == station.Recovering || activity == station.Checking {
		return message.New("cli.stopping_loaded",
			"Stopping: any load stays on. Run `springbench release` to take it off.")
	}
	return message.New("cli.stopping", "Stopping: the spring is being unloaded. Press Ctrl-C again to brake at once.")
}

func (t *console) hasButton() bool { return t.sim == nil && t.rig.Wiring.Pins.Start != 0 }

// pose shows a prompt, and gives the lines that may answer it.
func (t *console) pose(prompt station.Prompt) <-chan string {
	if t.lines == nil {
		t.lines = make(chan string, 64)
		go func() {
			for scanner := bufio.NewScanner(t.stdin); scanner.Scan(); {
				t.lines <- scanner.Text()
			}
			close(t.lines)
		}()
	}
	// A key pressed while the rig was moving must not start the next move under the operator's hand.
	// The lines of a script are kept, because they were all given on purpose.
	if keyboard, ok := t.stdin.(*os.File); ok && isTerminal(keyboard) {
		for len(t.lines) > 0 {
			<-t.lines
		}
	}
	key := message.Plain("Enter")
	if t.hasButton() {
		key = message.New("cli.enter_or_button", "Enter or the start button")
	}
	if prompt.GuardOpen {
		t.screen.say(t.text("cli.close_guard", "The guard is open. Close it, then press {key}.", key))
	} else {
		t.screen.say(t.text("cli.prompt", "{prompt} Then press {key}.", prompt.TextMessage, key))
	}
	return t.lines
}

// answer reports whether the line has answered the prompt.
func (t *console) answer(prompt station.Prompt, line string) bool {
	var value *float64
	switch line = strings.TrimSpace(line); {
	case strings.EqualFold(line, "q"):
		t.station.Stop()
		return true
	case line == "" || prompt.Kind == station.PromptLoad && line == prompt.Serial:
	case prompt.Kind == station.PromptWeight:
		forceN, err := strconv.ParseFloat(strings.Replace(line, ",", ".", 1), 64)
		if value = &forceN; err != nil || station.CheckWeight(prompt, forceN) != nil {
			t.screen.say(t.text("cli.not_a_weight",
				"{typed:q} is not a force near {force:.6g} N. Type it in newtons, or just press Enter.", line,
				prompt.Value))
			return false
		}
	default:
		t.screen.say(t.text("cli.not_an_answer",
			"{typed:q} is not what was asked for. Press Enter when ready, or type q to stop.", line))
		return false
	}
	// The prompt may have been answered by the button meanwhile, which is as good.
	_ = t.station.Answer(prompt.ID, value)
	return true
}

// warnOfHeat is the last thing said after a job, since the operator's next move is to reach into the rig.
func (t *console) warnOfHeat() {
	if warning := t.station.State().HotMessage; warning != nil {
		t.screen.say(t.text("cli.hot", "Take care: {warning}.", *warning))
	}
}

// withWayBack adds the command that clears it to the refusal of a job for a latched fault.
func (s *session) withWayBack(err error) error {
	if !errors.As(err, new(station.Latched)) {
		return err
	}
	return message.Errorf("cli.latched", "{refusal} with `springbench {release}`", err, s.releaseCommandLine())
}

func (s *session) releaseCommandLine() string {
	if s.sim != nil {
		return "release --sim"
	}
	return "release"
}
