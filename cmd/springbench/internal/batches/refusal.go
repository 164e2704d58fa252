package batches

import (
	"errors"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

// Refusal is an error of the request, and not of the rig or the disk. Nothing has moved or changed.
type Refusal struct{ error }

func (r Refusal) Unwrap() error { return r.error }

// Refuse marks an error as a Refusal.
func Refuse(err error) error { return Refusal{err} }

// RefuseMissing is Refuse for the name of something that is not stored. Any other error stays as it is.
func RefuseMissing(err error) error {
	if errors.Is(err, store.ErrNotFound) {
		return Refusal{err}
	}
	return err
}
