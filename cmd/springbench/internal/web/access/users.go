// Package access decides who may use the station's page, and which one of them controls the rig.
//
// Every decision about a signed-in user is made from memory, so that a stop never waits for the disk.
package access

import (
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// Role says what a user may do.
type Role string

const (
	// Operator tests batches.
	Operator Role = "operator"
	// Engineer also calibrates, keeps plans, opens retests and takes control from others.
	Engineer Role = "engineer"
)

const (
	maxNameChars     = 100
	minPasswordChars = 8
	// maxPasswordBytes is all that bcrypt reads.
	maxPasswordBytes = 72
)

// CheckUser refuses a name or a role before anyone is asked for a password.
func CheckUser(name string, role Role) error {
	if role != Operator && role != Engineer {
		return message.Errorf("access.unknown_role", "the role {role:q} is unknown: give operator or engineer", role)
	}
	field := message.New("field.user", "user's name")
	return acceptance.CheckField(field, name, maxNameChars)
}

// NewUser hashes the password, which is kept nowhere.
func NewUser(name string, role Role, password string) (store.User, error) {
	if err := CheckUser(name, role); err != nil {
		return store.User{}, err
	}
	if utf8.RuneCountInString(password) < minPasswordChars || len(password) > maxPasswordBytes {
		return store.User{}, message.Errorf("access.password_length",
			"a password takes at least {least} characters and at most {most} bytes: choose another",
			minPasswordChars, maxPasswordBytes)
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.DefaultCost)
	return store.User{Name: name, Role: string(role), PasswordHash: string(hash)}, err
}
