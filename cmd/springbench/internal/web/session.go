package web

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"

	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/web/access"
)

// cookieName holds the port, since browsers share cookies among all the stations of one host.
func (c *call) cookieName() string {
	local, _ := c.r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return fmt.Sprintf("springbench-%d", local.AddrPort().Port())
}

func (c *call) token() string {
	if token, ok := strings.CutPrefix(c.r.Header.Get("Authorization"), "Bearer "); ok {
		return token
	}
	if cookie, err := c.r.Cookie(c.cookieName()); err == nil {
		return cookie.Value
	}
	return ""
}

func (c *call) setToken(token string) {
	cookie := &http.Cookie{
		Name:     c.cookieName(),
		Value:    token,
		Path:     "/",
		HttpOnly: true,
		Secure:   c.r.TLS != nil,
		SameSite: http.SameSiteStrictMode,
	}
	if token == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(c.w, cookie)
}

type credentials struct {
	Name     string `json:"name"`
	Password string `json:"password"`
}

type newSession struct {
	access.Session
	Token string `json:"token"`
}

func (s *Server) signIn(c *call, given credentials) error {
	peer, _ := netip.ParseAddrPort(c.r.RemoteAddr) // Unreadable addresses share one throttle.
	from := peer.Addr().Unmap()
	session, token, err := s.gate.SignIn(c.r.Context(), from, given.Name, given.Password)
	if errors.Is(err, access.ErrPassword) {
		s.log("", "failed sign-in", fmt.Sprintf("%.100q from %s", given.Name, from))
	}
	if err != nil {
		return err
	}
	if !session.Open {
		s.log(session.Name, "sign in", "from "+from.String())
	}
	c.setToken(token)
	return reply(c, newSession{session, token}, nil)
}

func (s *Server) session(c *call) error { return reply(c, c.who, nil) }

func (s *Server) signOut(c *call) error {
	s.gate.SignOut(c.token())
	s.log(c.who.Name, "sign out", "")
	c.setToken("")
	return c.done(nil)
}

func (s *Server) take(who access.Session, takeOver bool) error {
	before := s.gate.Control()
	changed, err := s.gate.Take(who, takeOver)
	switch {
	case changed && before != nil:
		s.log(who.Name, "take control", "from "+before.Name)
	case changed:
		s.log(who.Name, "take control", "")
	}
	return err
}

// takeControl lets only an engineer take over a rig that is at work, since its operator may have a hand in it.
func (s *Server) takeControl(c *call) error {
	return c.done(s.take(c.who, c.who.Role == access.Engineer || s.station.State().Activity == station.Idle))
}

func (s *Server) releaseControl(c *call) error {
	if s.gate.Release(c.who) {
		s.log(c.who.Name, "release control", "")
	}
	return c.done(nil)
}
