//go:build !linux

package pi

import "os"

// Only Linux runs a rig. These let the simulator and the reports be built for other systems.

func keepingStandardInput(run func() error) error { return run() }

func mayUse(path string) error {
	_, err := os.Stat(path)
	return err
}
