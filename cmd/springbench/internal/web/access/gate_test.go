package access

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

const password = "open sesame"

var loopback = netip.MustParseAddr("127.0.0.1")

type testGate struct {
	*Gate
	t   *testing.T
	now time.Time
}

func newTestGate(t *testing.T, exposed bool, names ...string) *testGate {
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	var users []store.User
	for _, name := range names {
		users = append(users, store.User{Name: name, Role: string(Operator), PasswordHash: string(hash)})
	}
	g := &testGate{t: t, now: time.Unix(1e9, 0)}
	g.Gate = NewGate(Options{LocalName: "local", Exposed: exposed, Now: func() time.Time { return g.now }}, users)
	return g
}

func (g *testGate) signIn(name string) (Session, string) {
	g.t.Helper()
	session, token, err := g.SignIn(g.t.Context(), loopback, name, password)
	g.want(err, nil)
	return session, token
}

func (g *testGate) try(from netip.Addr, name, password string) error {
	_, _, err := g.SignIn(g.t.Context(), from, name, password)
	return err
}

func (g *testGate) want(got, want error) {
	g.t.Helper()
	if !errors.Is(got, want) {
		g.t.Fatalf("got %v, want %v", got, want)
	}
}

func second[First any](_ First, err error) error { return err }

func TestOneNameFromManyAddressesIsThrottledButNotAtTheRig(t *testing.T) {
	g := newTestGate(t, true, "a", "b")
	from := netip.MustParseAddr("192.0.2.1")
	for range freeAttempts {
		from = from.Next()
		g.want(g.try(from, "a", "guess"), ErrPassword)
	}
	g.want(g.try(from.Next(), "a", password), ErrThrottled)
	g.want(g.try(from, "b", password), nil)
	g.want(g.try(loopback, "a", password), nil)
	g.now = g.now.Add(attemptInterval)
	g.want(g.try(from, "a", password), nil)
	g.want(g.try(from, "nobody", password), ErrPassword)
}

func TestSessionsEnd(t *testing.T) {
	g := newTestGate(t, true, "a", "b")
	_, idle := g.signIn("a")
	watching, watched := g.signIn("b")
	g.want(second(g.Watch(watching)), nil)
	g.now = g.now.Add(sessionIdle + time.Second)
	g.want(second(g.Identify(idle)), ErrSignIn)
	g.want(second(g.Identify(watched)), nil)

	promoted := g.users[1]
	promoted.Role = string(Engineer)
	g.SetUsers([]store.User{promoted})
	g.want(second(g.Identify(watched)), ErrSignIn)
}

func TestAnExposedStationStaysShutWithoutUsers(t *testing.T) {
	g := newTestGate(t, true, "a")
	g.SetUsers(nil)
	g.want(second(g.Identify("")), ErrSignIn)
	g.want(g.try(loopback, "", ""), ErrPassword)
}

func TestSessionsAndStreamsAreBounded(t *testing.T) {
	g := newTestGate(t, false)
	holder, token := g.signIn("")
	g.want(second(g.Take(holder, false)), nil)
	for range 3 * maxSessionsPerUser {
		g.now = g.now.Add(time.Millisecond)
		g.signIn("")
	}
	if who, _ := g.Identify(token); len(g.sessions) != maxSessionsPerUser || who != holder {
		t.Errorf("%d sessions are kept, and the one in control is now %+v", len(g.sessions), who)
	}
	for range maxStreams {
		g.want(second(g.Watch(Session{})), nil)
	}
	g.want(second(g.Watch(holder)), ErrStreams)
}

func TestControlOutlastsAReloadButNotAClosedBrowser(t *testing.T) {
	g := newTestGate(t, false, "a", "b")
	a, _ := g.signIn("a")
	b, token := g.signIn("b")
	g.want(second(g.Take(a, false)), nil)
	leave, err := g.Watch(a)
	g.want(err, nil)
	g.now = g.now.Add(time.Hour)
	g.want(second(g.Take(b, false)), ErrControl)
	leave()
	g.now = g.now.Add(controlIdle)
	g.want(second(g.Take(b, false)), ErrControl)
	g.now = g.now.Add(time.Second)
	g.want(second(g.Take(b, false)), nil)
	if g.Release(a) {
		t.Error("a has given up b's control")
	}
	if g.SignOut(token); g.Control() != nil {
		t.Error("control outlives its session")
	}
}

func TestNewUser(t *testing.T) {
	user, err := NewUser("смена 1", Operator, password)
	if err != nil || bcrypt.CompareHashAndPassword([]byte(user.PasswordHash), []byte(password)) != nil {
		t.Errorf("got %+v, %v", user, err)
	}
	for _, bad := range [][3]string{
		{"", "operator", password}, {"a", "root", password}, {"a", "operator", "short"},
		{"a", "operator", strings.Repeat("я", 37)},
	} {
		if _, err := NewUser(bad[0], Role(bad[1]), bad[2]); err == nil {
			t.Errorf("%q is taken", bad)
		}
	}
}
