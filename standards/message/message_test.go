package message_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/springbench/springbench/standards/message"
)

func TestAMessageKeepsItsArgumentsAsTheSentenceShowsThem(t *testing.T) {
	m := message.New("low", "spring {serial:q} gives {force:.4g} N{clause}, as in { size = 2 }",
		"{force}", 2354.49, message.Clause("1.3"))
	got, err := json.Marshal(m)
	const want = `{"code":"low","args":[{"name":"serial","text":"{force}"},{"name":"force","number":2354},` +
		`{"name":"clause","message":{"code":"by_clause","args":[{"name":"clause","text":"1.3"}],"text":" (clause ` +
		`1.3)"}}],` +
		`"text":"spring \"{force}\" gives 2354 N (clause 1.3), as in { size = 2 }"}`
	if err != nil || string(got) != want {
		t.Errorf("%s, %v", got, err)
	}
}

func TestAWrappedErrorKeepsItsCode(t *testing.T) {
	inner := message.Errorf("unread", "it cannot be read: {cause}", io.EOF)
	if !errors.Is(inner, io.EOF) {
		t.Error("the cause is not wrapped")
	}
	for _, err := range []error{fmt.Errorf("a.toml:3: %w", inner), errors.Join(io.ErrClosedPipe, inner)} {
		m := message.Of(err)
		if m.Text != err.Error() || len(m.Args) != 2 || m.Args[1].Message.Code != "unread" {
			t.Errorf("%q gives %+v", err, m)
		}
	}
	if m := message.Of(fmt.Errorf("%w", inner)); m.Code != "unread" {
		t.Errorf("a bare wrapping gives %+v", m)
	}
	if m := message.Of(io.EOF); m.Code != "" || m.Text != "EOF" {
		t.Errorf("another library's error gives %+v", m)
	}
}
