package pi

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/unix"
)

// keepingStandardInput runs a function that may close descriptor 0, and puts the descriptor back if it does.
// Otherwise prompts would not hear the keyboard, and the next GPIO line would get the number that periph takes
// for "none", and so could never be given back.
func keepingStandardInput(run func() error) error {
	saved, err := unix.FcntlInt(0, unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return errors.Join(err, run())
	}
	runErr := run()
	// This takes the lowest free number, so unlike dup2 it cannot replace a file that another goroutine has opened.
	restored, err := unix.FcntlInt(uintptr(saved), unix.F_DUPFD, 0)
	if err == nil && restored != 0 {
		err = unix.Close(restored)
	}
	return errors.Join(runErr, err, unix.Close(saved))
}

// mayUse asks for the permissions without opening the device, which would restart an Arduino on a serial port.
func mayUse(path string) error {
	if err := unix.Access(path, unix.R_OK|unix.W_OK); err != nil {
		return &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return nil
}
