package acceptance

import (
	"strings"

	"github.com/springbench/springbench/standards/message"
)

func joined[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}

// timeSpan gives a time in the unit that suits it.
func timeSpan(seconds float64) message.Message {
	switch {
	case seconds < 60:
		return message.New("time.seconds", "{seconds:.0f} s", seconds)
	case seconds < 3600:
		return message.New("time.minutes", "{minutes:.3g} min", seconds/60)
	}
	return message.New("time.hours", "{hours:.4g} h", seconds/3600)
}
