package station

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/standards/message"
)

// Lock is the ownership of a rig and its data folder. The kernel ends it if the process dies.
type Lock struct{ files []*flock.Flock }

// TakeLock makes this process the owner, or says who is. With the port of a real
// rig it also keeps out a process that uses another data folder.
func TakeLock(dataDir, port, purpose string) (*Lock, error) {
	lock := &Lock{}
	if err := lock.take(filepath.Join(dataDir, "owner.lock"), purpose); err != nil {
		return nil, err
	}
	if port == "" {
		return lock, nil
	}
	if device, err := filepath.EvalSymlinks(port); err == nil {
		port = device
	}
	// If that folder cannot be written, the serial port still keeps a second owner out, because it is opened
	// exclusively.
	if err := lock.take(
		"/run/lock/springbench-"+filepath.Base(port)+".lock",
		purpose,
	); errors.As(err, new(batches.Refusal)) {
		return nil, errors.Join(err, lock.Release())
	}
	return lock, nil
}

func (l *Lock) take(path, purpose string) error {
	file := flock.New(path, flock.SetPermissions(0o644))
	taken, err := file.TryLock()
	if err != nil {
		return message.Errorf("station.lock",
			"locking {path}: {cause}", path, err)
	}
	if !taken {
		owner, _ := os.ReadFile(path) // The refusal stands without the name.
		return refuse("station.in_use",
			"the rig is in use by {owner}: use that one or stop it; a second simulation needs its own --data",
			strings.TrimSpace(string(owner)))
	}
	l.files = append(l.files, file)
	owner := fmt.Sprintf("springbench %s (process %d, since %s)\n", purpose, os.Getpid(),
		time.Now().Format(time.DateTime))
	_ = os.WriteFile(path, []byte(owner), 0o644) // The lock holds without the note, on a full disk too.
	return nil
}

// Release gives the ownership up.
func (l *Lock) Release() error {
	var errs []error
	for _, file := range l.files {
		errs = append(errs, file.Unlock())
	}
	return errors.Join(errs...)
}
