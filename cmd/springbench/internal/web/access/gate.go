package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

// Refusals of the gate.
var (
	ErrSignIn    = message.Errorf("access.sign_in", "sign in first")
	ErrPassword  = message.Errorf("access.wrong_password", "the name or the password is wrong")
	ErrThrottled = message.Errorf("access.throttled", "there have been too many attempts to sign in: wait a minute")
	ErrStreams   = message.Errorf("access.too_many_pages", "too many pages are open: close one")
)

const (
	maxSessions        = 512
	maxSessionsPerUser = 32
	// sessionIdle outlasts a shift. An open page keeps its session alive.
	sessionIdle = 12 * time.Hour
	maxStreams  = 64
	// maxStreamsPerSession stays below the six connections that a browser makes to one host, so that
	// one is always free for a stop.
	maxStreamsPerSession = 4
	hashWait             = 10 * time.Second
)

// Session is one browser or script.
type Session struct {
	// ID tells sessions apart and is no secret. It is empty for a request without a token, where there are no users.
	ID   string `json:"id,omitempty"`
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Open says that the station has no users, and so asks for no password.
	Open bool `json:"open"`
}

type session struct {
	Session
	// user is as it was at sign-in: any change to it ends the session.
	user    store.User
	seen    time.Time
	streams int
}

// tokenHash keys the sessions, so that the time of a look-up tells nothing about a token.
type tokenHash [sha256.Size]byte

// Options describe a gate.
type Options struct {
	// LocalName is who acts while there are no users.
	LocalName string
	// Exposed says that other machines can reach the station, so it stays shut even if its last user is removed.
	Exposed bool
	// Now is the clock.
	Now func() time.Time
}

// Gate is safe for concurrent use.
type Gate struct {
	options Options
	// hashing lets one password be checked at a time, which leaves the other cores to the rig.
	hashing  chan struct{}
	throttle throttle

	mu        sync.Mutex
	users     []store.User
	sessions  map[tokenHash]*session
	tokenless *session
	holder    *session
	streams   int
}

// NewGate starts with the given users.
func NewGate(options Options, users []store.User) *Gate {
	return &Gate{
		options: options, users: users, hashing: make(chan struct{}, 1), sessions: map[tokenHash]*session{},
		tokenless: &session{Session: Session{Name: options.LocalName, Role: Engineer, Open: true}},
	}
}

func (g *Gate) open() bool { return len(g.users) == 0 && !g.options.Exposed }

func (g *Gate) valid(s *session) bool {
	if s.streams == 0 && s != g.tokenless && g.options.Now().Sub(s.seen) > sessionIdle {
		return false
	}
	return s.Open && g.open() || !s.Open && slices.Contains(g.users, s.user)
}

// SetUsers takes the users as they now are, and ends the sessions of any that have changed or gone.
func (g *Gate) SetUsers(users []store.User) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.users = users
	maps.DeleteFunc(g.sessions, func(_ tokenHash, s *session) bool { return !g.valid(s) })
}

// Identify gives a token's session. Where there are no users, any token will do, and so will none.
func (g *Gate) Identify(token string) (Session, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	s := g.sessions[sha256.Sum256([]byte(token))]
	if s == nil {
		s = g.tokenless
	}
	if !g.valid(s) {
		return Session{}, ErrSignIn
	}
	s.seen = g.options.Now()
	return s.Session, nil
}

// find gives a session that has not ended, or nil.
func (g *Gate) find(id string) *session {
	if id == "" && g.open() {
		return g.tokenless
	}
	for _, s := range g.sessions {
		if s.ID == id && g.valid(s) {
			return s
		}
	}
	return nil
}

// SignIn opens a session and gives its token. Where there are no users, the name and the password are not looked at.
func (g *Gate) SignIn(ctx context.Context, from netip.Addr, name, password string) (Session, string, error) {
	g.mu.Lock()
	open, users := g.open(), g.users
	g.mu.Unlock()
	s := &session{Session: Session{Name: g.options.LocalName, Role: Engineer, Open: true}}
	if !open {
		user, err := g.check(ctx, users, from, name, password)
		if err != nil {
			return Session{}, "", err
		}
		s = &session{Session: Session{Name: user.Name, Role: Role(user.Role)}, user: user}
	}
	token := rand.Text()
	s.ID, s.seen = rand.Text()[:10], g.options.Now()
	g.mu.Lock()
	defer g.mu.Unlock()
	g.evict(maxSessionsPerUser, func(other *session) bool { return other.Name == s.Name })
	g.evict(maxSessions, func(*session) bool { return true })
	g.sessions[sha256.Sum256([]byte(token))] = s
	return s.Session, token, nil
}

// decoy takes as long to compare as a user's hash, so that the time of a refusal does not tell which names exist.
var decoy = sync.OnceValue(func() string {
	hash, _ := bcrypt.GenerateFromPassword([]byte(rand.Text()), bcrypt.DefaultCost) // It fails only on a long password.
	return string(hash)
})

func (g *Gate) check(ctx context.Context, users []store.User, from netip.Addr,
	name, password string) (store.User, error) {
	refund, allowed := g.throttle.take(g.options.Now(), from, name)
	if !allowed {
		return store.User{}, ErrThrottled
	}
	ctx, cancel := context.WithTimeout(ctx, hashWait)
	defer cancel()
	select {
	case g.hashing <- struct{}{}:
		defer func() { <-g.hashing }()
	case <-ctx.Done():
		return store.User{}, ErrThrottled
	}
	user := store.User{PasswordHash: decoy()}
	at := slices.IndexFunc(users, func(u store.User) bool { return u.Name == name })
	if at >= 0 {
		user = users[at]
	}
	if bcrypt.CompareHashAndPassword([]byte(user.PasswordHash), []byte(password)) != nil || at < 0 {
		return store.User{}, ErrPassword
	}
	refund()
	return user, nil
}

// evict makes room among some of the sessions by ending the least used, and never the one in control.
func (g *Gate) evict(limit int, among func(*session) bool) {
	var count int
	var least *session
	var key tokenHash
	for hash, s := range g.sessions {
		if !among(s) {
			continue
		}
		count++
		if s != g.holder &&
			(least == nil || s.streams < least.streams || s.streams == least.streams && s.seen.Before(least.seen)) {
			least, key = s, hash
		}
	}
	if count >= limit {
		delete(g.sessions, key)
	}
}

// SignOut ends a token's session.
func (g *Gate) SignOut(token string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.sessions, sha256.Sum256([]byte(token)))
}

// Watch counts an event stream, which keeps its session and its control alive until done is called.
func (g *Gate) Watch(who Session) (done func(), err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	s := g.find(who.ID)
	switch {
	case s == nil:
		return nil, ErrSignIn
	case g.streams >= maxStreams || s != g.tokenless && s.streams >= maxStreamsPerSession:
		return nil, ErrStreams
	}
	g.streams++
	s.streams++
	return func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.streams--
		s.streams--
		s.seen = g.options.Now()
	}, nil
}
