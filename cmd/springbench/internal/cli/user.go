package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
	"github.com/springbench/springbench/standards/message"
)

func (a *app) userCommand() *cobra.Command {
	return parent("user", "Add, remove and list those who may sign in at the station's page", a.addUserCommand(),
		a.removeUserCommand(), a.listUsersCommand())
}

func (a *app) addUserCommand() *cobra.Command {
	var role string
	cmd := &cobra.Command{
		Use:   "add NAME --role operator|engineer",
		Short: "Add a user, or give one a new role and password",
		Long: `Add a user, or give one a new role and password. A running station follows at once.

The password is asked for on a terminal, and is otherwise the first line of standard input.`,
		Example: `  springbench user add shift-1 --role operator
  springbench user add lab --role engineer < password.txt`,
		Args: expects(1, "cli.takes_new_user", "a name, and never the password"),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := access.CheckUser(args[0], access.Role(role)); err != nil {
				return err
			}
			password, err := a.readPassword()
			if err != nil {
				return err
			}
			user, err := access.NewUser(args[0], access.Role(role), password)
			if err != nil {
				return err
			}
			return a.withStore(func(s *session) error {
				if err := s.store.SaveUser(s.who, user); err != nil {
					return err
				}
				return a.showUser(user)
			})
		},
	}
	cmd.Flags().StringVar(&role, "role", string(access.Operator),
		"`ROLE`: an operator tests; an engineer also calibrates, keeps plans and opens retests")
	return cmd
}

func (a *app) readPassword() (string, error) {
	keyboard, ok := a.stdin.(*os.File)
	if !ok || !isTerminal(keyboard) {
		const longestLine = 1024
		line, err := bufio.NewReader(io.LimitReader(a.stdin, longestLine)).ReadString('\n')
		if line == "" {
			return "", message.Errorf("cli.no_password",
				"standard input holds no password ({cause}): give it as the first line, or use a terminal", err)
		}
		// Notepad starts a file with a byte order mark.
		return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\ufeff"), nil
	}
	var typed [2]string
	prompts := []string{a.text("cli.password", "Password: "), a.text("cli.password_again", "Once more: ")}
	for i, prompt := range prompts {
		fmt.Fprint(a.stderr, prompt)
		password, err := term.ReadPassword(int(keyboard.Fd()))
		if fmt.Fprintln(a.stderr); err != nil {
			return "", err
		}
		typed[i] = string(password)
	}
	if typed[0] != typed[1] {
		return "", message.Errorf("cli.passwords_differ", "the two passwords differ: try again")
	}
	return typed[0], nil
}

func (a *app) removeUserCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "remove NAME",
		Short: "Remove a user, who is signed out at once",
		Args:  expects(1, "cli.takes_user", "a name"),
		RunE: func(_ *cobra.Command, args []string) error {
			return a.withStore(func(s *session) error {
				err := s.store.DeleteUser(s.who, args[0])
				if errors.Is(err, store.ErrNotFound) {
					return message.Errorf("cli.unknown_user",
						"{cause}: `springbench user list` shows the names; check --data too", err)
				}
				return err
			})
		},
	}
}

func (a *app) listUsersCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the users and their roles",
		Args:  takesNothing,
		RunE: func(*cobra.Command, []string) error {
			return a.withStore(func(s *session) error {
				users, err := s.store.Users()
				for _, user := range users {
					err = cmp.Or(err, a.showUser(user))
				}
				return err
			})
		},
	}
}

// userLine is the JSON of `user add` and `user list`.
type userLine struct {
	Type string `json:"type"`
	store.User
}

func (a *app) showUser(user store.User) error {
	if a.flags.json {
		return writeJSON(a.stdout, userLine{"user", user})
	}
	fmt.Fprintf(a.stdout, "%-9s %s\n", user.Role, user.Name)
	return nil
}
