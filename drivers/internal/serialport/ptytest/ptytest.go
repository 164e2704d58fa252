// Package ptytest serves an emulator on a pseudo-terminal, so that a test can
// reach it through the real serial library.
package ptytest

import (
	"os"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
)

const (
	turn = 500 * time.Microsecond
	// longestTurn is the most that the emulator's time advances at once. It keeps that time from jumping when a busy
	// computer has not let the server run.
	longestTurn = 2 * time.Millisecond
)

// Server runs a timeline at the pace of real time. It is also the clock for the
// driver under test, so that a starved server does not look like a silent device.
type Server struct {
	// Path names the terminal.
	Path     string
	mode     serialport.Mode
	mutex    sync.Mutex
	timeline *plant.Timeline
}

// Serve joins the host's end of an emulated line to a new terminal until the
// test ends. From now on, touch the emulator only inside Do.
func Serve(t *testing.T, timeline *plant.Timeline, line serialport.Port) *Server {
	t.Helper()
	master, terminal, err := pty.Open()
	if err != nil {
		t.Skipf("this system has no pseudo-terminals: %v", err)
	}
	s := &Server{Path: terminal.Name(), mode: line.Mode(), timeline: timeline}
	done := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() { s.listen(master, line) })
	running.Go(func() { s.answer(master, line, done) })
	t.Cleanup(func() {
		close(done)
		// Closing the terminal ends the master's read. The test is over, so errors tell nothing.
		_ = terminal.Close()
		_ = master.Close()
		running.Wait()
	})
	return s
}

// Open opens the terminal with the real library until the test ends.
func (s *Server) Open(t *testing.T) serialport.Port {
	t.Helper()
	port, err := serialport.Open(s.Path, s.mode)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = port.Close() })
	return port
}

func (s *Server) listen(master *os.File, line serialport.Port) {
	var buffer [256]byte
	for {
		n, err := master.Read(buffer[:])
		if err == nil {
			s.Do(func() { err = line.Write(buffer[:n]) })
		}
		if err != nil {
			return
		}
	}
}

func (s *Server) answer(master *os.File, line serialport.Port, done <-chan struct{}) {
	var buffer [256]byte
	for last := time.Now(); ; {
		select {
		case <-done:
			return
		case <-time.After(turn):
		}
		passed := min(time.Since(last), longestTurn)
		last = time.Now()
		var n int
		var err error
		s.Do(func() {
			s.timeline.Sleep(passed)
			n, err = line.Read(buffer[:], 0)
		})
		if err == nil && n > 0 {
			_, err = master.Write(buffer[:n])
		}
		if err != nil {
			return
		}
	}
}

// Do runs f while the emulator stands still.
func (s *Server) Do(f func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	f()
}

// Now is the emulator's time.
func (s *Server) Now() (now time.Duration) {
	s.Do(func() { now = s.timeline.Now() })
	return now
}

// Sleep waits until the emulator has lived through d, or gives up after a further real minute.
func (s *Server) Sleep(d time.Duration) {
	giveUp := time.Now().Add(d + time.Minute)
	for end := s.Now() + d; s.Now() < end && time.Now().Before(giveUp); {
		time.Sleep(turn)
	}
}
