package pi

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// standardInput is a copy of descriptor 0 as it was before periph first ran.
var standardInput = sync.OnceValues(func() (int, error) { return unix.FcntlInt(0, unix.F_DUPFD_CLOEXEC, 3) })

// keepingStandardInput runs a function that may close descriptor 0, and puts the descriptor back.
//
// Raspberry Pi OS links gpiochip4 to gpiochip0, and when periph v3.8.5 closes that duplicate it closes descriptor 0
// as well. Prompts then do not hear the keyboard. And the next GPIO line gets the number that periph takes for
// "none", so that it can never be given back. https://github.com/periph/host/issues/70
func keepingStandardInput(run func() error) error {
	saved, err := standardInput()
	if err = errors.Join(err, run()); err != nil {
		return err
	}
	// periph itself goes on to open a file of sysfs, which it keeps and which we never use.
	if taker, _ := os.Readlink("/proc/self/fd/0"); strings.HasPrefix(taker, "/sys/") {
		return unix.Dup3(saved, 0, 0)
	}
	// This takes the lowest free number, so it cannot replace a file that another goroutine has opened meanwhile.
	restored, err := unix.FcntlInt(uintptr(saved), unix.F_DUPFD, 0)
	if err == nil && restored != 0 {
		err = unix.Close(restored)
	}
	return err
}

// mayUse asks for the permissions without opening the device, which would restart an Arduino on a serial port.
func mayUse(path string) error {
	if err := unix.Access(path, unix.R_OK|unix.W_OK); err != nil {
		return &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return nil
}
