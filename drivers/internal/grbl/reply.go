package grbl

import "bytes"

// kind is what a line from the controller is.
type kind int

const (
	// kindStrange is damaged, or the blank line that every restart begins with.
	kindStrange kind = iota
	kindOK
	kindError
	kindAlarm
	kindBanner
	kindStatus
	kindSetting
	kindMessage
	// kindStartUp says that a stored start-up line has run.
	kindStartUp
)

type state int

const (
	stateIdle state = iota
	stateJog
	stateRun
	stateHome
	stateAlarm
	// stateBraking and stateHeld are the two halves of a feed hold or an open door.
	stateBraking
	stateHeld
	// stateOther means that the axis stands but accepts no moves: the controller is asleep, checking code or changing a
	// tool.
	stateOther
)

var states = map[string]state{
	"Idle": stateIdle, "Jog": stateJog, "Run": stateRun, "Home": stateHome, "Alarm": stateAlarm,
	"Hold:0": stateHeld, "Hold:1": stateBraking,
	"Door:0": stateHeld, "Door:1": stateHeld, "Door:2": stateBraking, "Door:3": stateBraking,
	"Sleep": stateOther, "Check": stateOther, "Tool": stateOther,
}

// reply is a parsed line.
type reply struct {
	kind kind
	// number belongs to an error, an alarm or a setting.
	number int
	// value is a setting's, or the X position of a status.
	value float64
	state state
	// machine says that the position is MPos, which no work offset shifts.
	machine bool
	// limit is the X limit input.
	limit bool
}

func parseReply(line []byte) reply {
	switch {
	case string(line) == "ok":
		return reply{kind: kindOK}
	case enclosed(line, '<', '>'):
		return parseStatus(line[1 : len(line)-1])
	case enclosed(line, '[', ']'):
		return reply{kind: kindMessage}
	case bytes.HasPrefix(line, []byte("Grbl")) && bytes.HasSuffix(line, []byte("for help]")):
		return reply{kind: kindBanner}
	case bytes.HasPrefix(line, []byte(">")) && !bytes.HasPrefix(line, []byte(">:")):
		return reply{kind: kindStartUp}
	case bytes.HasPrefix(line, []byte("$")):
		name, text, _ := bytes.Cut(line[1:], []byte("="))
		r := numbered(kindSetting, name)
		if value, ok := decimal(text); ok {
			r.value = value
			return r
		}
	}
	switch name, number, _ := bytes.Cut(line, []byte(":")); string(name) {
	case "error":
		return numbered(kindError, number)
	case "ALARM":
		return numbered(kindAlarm, number)
	}
	return reply{}
}

func enclosed(line []byte, first, last byte) bool {
	return len(line) > 1 && line[0] == first && line[len(line)-1] == last
}

func numbered(k kind, text []byte) reply {
	number, ok := decimal(text)
	if !ok || len(text) > 4 || bytes.ContainsAny(text, "-.") {
		return reply{}
	}
	return reply{kind: k, number: int(number)}
}

// parseStatus goes by the fields' names and skips those it does not know.
func parseStatus(body []byte) reply {
	name, fields, _ := bytes.Cut(body, []byte("|"))
	if bytes.HasPrefix(name, []byte("Alarm:")) || bytes.HasPrefix(name, []byte("Run:")) {
		name, _, _ = bytes.Cut(name, []byte(":")) // grblHAL can add a reason.
	}
	s, known := states[string(name)]
	r := reply{kind: kindStatus, state: s}
	positions := 0
	for len(fields) > 0 {
		var field []byte
		field, fields, _ = bytes.Cut(fields, []byte("|"))
		switch name, value, _ := bytes.Cut(field, []byte(":")); string(name) {
		case "MPos", "WPos":
			x, _, _ := bytes.Cut(value, []byte(","))
			var ok bool
			r.value, ok = decimal(x)
			known, r.machine = known && ok, name[0] == 'M'
			positions++
		case "Pn":
			r.limit = bytes.IndexByte(value, 'X') >= 0
		}
	}
	if !known || positions != 1 {
		return reply{}
	}
	return r
}

// decimal takes only plain numbers: strconv would also pass "NaN" and "1e9".
func decimal(text []byte) (float64, bool) {
	digits, negative := bytes.CutPrefix(text, []byte("-"))
	whole, fraction, pointed := bytes.Cut(digits, []byte("."))
	if len(whole) == 0 || len(whole) > 9 || len(fraction) > 6 || pointed && len(fraction) == 0 {
		return 0, false
	}
	value, scale := 0.0, 1.0
	for i, digit := range digits {
		switch {
		case i == len(whole):
			continue
		case digit < '0' || digit > '9':
			return 0, false
		case i > len(whole):
			scale *= 10
		}
		value = 10*value + float64(digit-'0')
	}
	if negative {
		scale = -scale
	}
	return value / scale, true
}
