package store

import (
	"database/sql"

	"github.com/springbench/springbench/standards/message"
)

// SavedPlan is a plan file's text, kept for the station's page.
type SavedPlan struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Plans lists the saved plans by name.
func (s *Store) Plans() ([]SavedPlan, error) {
	return list(s, func(rows *sql.Rows, p *SavedPlan) error { return rows.Scan(&p.Name, &p.Text) },
		"SELECT name, text FROM plans ORDER BY name")
}

// SavePlan adds or replaces a plan. Batches keep their own copy, so this changes none.
func (s *Store) SavePlan(who string, plan SavedPlan) error {
	return s.write(func(t *transaction) {
		t.exec("INSERT OR REPLACE INTO plans VALUES (?, ?)", plan.Name, plan.Text)
		t.log(who, "save plan", plan.Name)
	})
}

// DeletePlan removes a saved plan.
func (s *Store) DeletePlan(who, name string) error {
	return s.remove(who, "plan", name, message.Errorf("store.no_plan", "plan {plan:q} is {cause}", name, ErrNotFound))
}

// User may sign in at the station's page.
type User struct {
	Name         string `json:"name"`
	Role         string `json:"role"`
	PasswordHash string `json:"-"`
}

// Users lists the users by name.
func (s *Store) Users() ([]User, error) {
	return list(s, func(rows *sql.Rows, u *User) error { return rows.Scan(&u.Name, &u.Role, &u.PasswordHash) },
		"SELECT name, role, password_hash FROM users ORDER BY name")
}

// SaveUser adds or replaces a user.
func (s *Store) SaveUser(who string, user User) error {
	return s.write(func(t *transaction) {
		t.exec("INSERT OR REPLACE INTO users VALUES (?, ?, ?)", user.Name, user.Role, user.PasswordHash)
		t.log(who, "save user", user.Name+" as "+user.Role)
	})
}

// DeleteUser removes a user.
func (s *Store) DeleteUser(who, name string) error {
	return s.remove(who, "user", name, message.Errorf("store.no_user", "user {user:q} is {cause}", name, ErrNotFound))
}

func (s *Store) remove(who, thing, name string, missing error) error {
	return s.write(func(t *transaction) {
		t.exec("DELETE FROM "+thing+"s WHERE name = ?", name)
		if t.number("SELECT changes()") == 0 && t.err == nil {
			t.err = missing
		}
		t.log(who, "delete "+thing, name)
	})
}
