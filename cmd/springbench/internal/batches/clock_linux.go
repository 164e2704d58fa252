package batches

import "golang.org/x/sys/unix"

// DateIsSynchronised asks the kernel whether a time server is keeping the date. With no mode set, the call only reads.
func DateIsSynchronised() bool {
	// The kernel's bound on its clock error grows while the time server is silent. An error of this size is still
	// negligible for a hold.
	const mostErrorMicroseconds = 10_000_000
	var clock unix.Timex
	state, err := unix.Adjtimex(&clock)
	return err == nil && state != unix.TIME_ERROR && clock.Maxerror < mostErrorMicroseconds
}
