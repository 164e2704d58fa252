//go:build !linux

package batches

// DateIsSynchronised cannot be known on this system.
func DateIsSynchronised() bool { return false }
