package grbl

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/stepper/steppertest"
)

// transcripts of real firmware are kept beside the repository, not in it.
const transcripts = "../../../../shared/reference/grbl-transcripts"

// entry is a host's write ('>'), a controller's line ('<') or a comment ('#').
type entry struct {
	at        time.Duration
	direction byte
	text      string
}

func readTranscript(t *testing.T, number string) []entry {
	t.Helper()
	if _, err := os.Stat(transcripts); errors.Is(err, fs.ErrNotExist) {
		t.Skipf("the recorded GRBL transcripts are not at %s", transcripts)
	}
	paths, _ := filepath.Glob(filepath.Join(transcripts, number+"-*.txt"))
	if len(paths) == 0 {
		t.Fatalf("no transcript matches %s", number)
	}
	var entries []entry
	for _, path := range paths {
		content, err := os.ReadFile(path)
		steppertest.Must(t, err)
		for line := range strings.Lines(string(content)) {
			if line = strings.TrimSpace(line); strings.HasPrefix(line, "#") {
				entries = append(entries, entry{direction: '#', text: line})
				continue
			}
			parts := strings.SplitN(line, " ", 3)
			ms, timeErr := strconv.Atoi(parts[0])
			text, err := strconv.Unquote(parts[2])
			steppertest.Must(t, errors.Join(timeErr, err))
			if parts[1] == "<" {
				text = strings.TrimSuffix(text, "\r\n")
			}
			entries = append(entries, entry{time.Duration(ms) * time.Millisecond, parts[1][0], text})
		}
	}
	return entries
}

var (
	statusShape = regexp.MustCompile(`^<([\w:]+)\|([MW]Pos):([-\d.]+),`)
	pinsShape   = regexp.MustCompile(`net X step pulses (-?\d+), motor drivers (\w+)`)
)

// Every line of all transcripts is parsed and held against regular expressions.
func TestParserReadsEveryRecordedLine(t *testing.T) {
	shapes := map[kind]*regexp.Regexp{
		kindStrange: regexp.MustCompile(`^(|>:error:7|\$N[01]=)$`), kindOK: regexp.MustCompile(`^ok$`),
		kindError: regexp.MustCompile(`^error:(\d+)$`), kindAlarm: regexp.MustCompile(`^ALARM:(\d+)$`),
		kindBanner: regexp.MustCompile(`^Grbl`), kindMessage: regexp.MustCompile(`^\[`),
		kindSetting: regexp.MustCompile(`^\$(\d+)=([-\d.]+)$`), kindStatus: statusShape,
	}
	for _, e := range readTranscript(t, "*") {
		if e.direction != '<' {
			continue
		}
		r := parseReply([]byte(e.text))
		match := shapes[r.kind].FindStringSubmatch(e.text)
		good := match != nil
		if good && (r.kind == kindStatus || r.kind == kindSetting) {
			value, _ := strconv.ParseFloat(match[len(match)-1], 64)
			good = r.value == value
		}
		if good && r.kind == kindStatus {
			good = (r.state == stateIdle) == (match[1] == "Idle") && r.machine == (match[2] == "MPos") &&
				r.limit == strings.Contains(e.text, "Pn:X")
		} else if good && len(match) > 1 && r.kind != kindStrange {
			good = strconv.Itoa(r.number) == match[1]
		}
		if !good {
			t.Errorf("%q was read as %+v", e.text, r)
		}
	}
}

// The host's bytes are replayed at their recorded times, but never before the
// lines that the host had seen by then. Compared are:
//   - every line but status reports, byte for byte and in order;
//   - the number of status reports, and of each its kind of position and its state,
//     where that of the report before or after also passes, as times are not exact;
//   - the position of each report that shows rest: exactly, or within slackMM in
//     files where a hold, cancel or reset cuts a move short (recorded times can be
//     30 ms late, which is 0.15 mm; 06 cancels three times at speed);
//   - the steps, likewise, and the torque at each "pins" comment.
//
// Not compared are positions in mid-move and the other fields of a report. Of
// grblHAL (20) only the kinds of line count, without its messages and settings.
// Not replayed are 01 (blank EEPROM), 13 (overrides), 14 (three axes) and 18 (probe, door).
func TestEmulatorReplaysTranscripts(t *testing.T) {
	for _, c := range []struct {
		number  string
		slackMM float64
		config  EmulatorConfig
	}{
		{number: "02"}, {number: "03"}, {number: "04", slackMM: 0.15}, {number: "05", slackMM: 0.15},
		{number: "06", slackMM: 0.45},
		{number: "07", slackMM: 0.15}, {number: "08", slackMM: 0.15}, {number: "09", slackMM: 0.15},
		{number: "10"}, {number: "11"}, {number: "12"}, {number: "15", config: EmulatorConfig{HomesZFirst: true}},
		{number: "16", slackMM: 0.15}, {number: "17"}, {number: "19"}, {number: "21"},
		{number: "20", slackMM: math.Inf(1), config: EmulatorConfig{HAL: true}},
	} {
		t.Run(c.number, func(t *testing.T) {
			r := replay{t: t, hal: c.config.HAL, slackMM: c.slackMM, motor: steppertest.NewMotor()}
			if c.number == "16" || c.number == "17" {
				r.motor.HomeAt = 750
			}
			r.run(readTranscript(t, c.number), NewEmulator(r.motor.Timeline, r.motor, c.config))
			r.compare()
		})
	}
}

type heard struct{ lines, reports []string }

type replay struct {
	t         *testing.T
	hal       bool
	slackMM   float64
	motor     *steppertest.Motor
	input     *serialport.Lines
	want, got heard
}

func (r *replay) note(h *heard, line string) {
	switch k := parseReply([]byte(line)).kind; {
	case k == kindStatus:
		h.reports = append(h.reports, line)
	case !r.hal || k == kindBanner || k == kindOK || k == kindAlarm:
		h.lines = append(h.lines, line)
	case k == kindError:
		h.lines = append(h.lines, "error")
	}
}

// catchUp listens until a time, and for up to two seconds more while lines are owed.
func (r *replay) catchUp(until time.Duration) {
	for {
		wait := until - r.motor.Timeline.Now()
		if len(r.got.lines) < len(r.want.lines) || len(r.got.reports) < len(r.want.reports) {
			wait = max(wait, 0) + 2*time.Second
		}
		line, err := r.input.Next(wait)
		if err != nil {
			return
		}
		r.note(&r.got, string(line))
	}
}

func (r *replay) run(entries []entry, e *Emulator) {
	port := e.Connect(serialport.Mode{Baud: 115200})
	r.input = serialport.NewLines(port, r.motor.Timeline)
	var last, late time.Duration
	for _, entry := range entries {
		switch pins := pinsShape.FindStringSubmatch(entry.text); {
		case r.hal && (entry.text == "\x87" || strings.Contains(entry.text, "FW:") || entry.text == "error:7"):
			// The full report and the blank EEPROM are not emulated.
		case entry.direction == '<':
			r.note(&r.want, entry.text)
		case entry.direction == '>':
			r.catchUp(entry.at + late)
			late = r.motor.Timeline.Now() - entry.at
			steppertest.Must(r.t, port.Write([]byte(entry.text)))
		case strings.Contains(entry.text, "hardware reset"):
			r.catchUp(last + late)
			e.BrownOut()
		case pins != nil:
			r.catchUp(last + late)
			r.comparePins(pins)
		}
		last = max(last, entry.at)
	}
	r.catchUp(last + late + time.Second)
}

func (r *replay) comparePins(pins []string) {
	// Without $1=255 the firmware lets go before it reports rest, and the emulator up to 25 ms after.
	if pins[2] == "OFF" && r.motor.On {
		r.motor.Timeline.Sleep(25 * time.Millisecond)
	}
	steps, _ := strconv.ParseFloat(pins[1], 64)
	if math.Abs(steps-float64(r.motor.Steps))/250 > r.slackMM || r.motor.On != (pins[2] == "on") {
		r.t.Errorf("%d steps and torque %t, want %s", r.motor.Steps, r.motor.On, pins[0])
	}
}

func (r *replay) compare() {
	got, want := r.got.reports, r.want.reports
	if a, b := strings.Join(r.got.lines, "¶"), strings.Join(r.want.lines, "¶"); a != b || len(got) != len(want) {
		r.t.Fatalf("got %d reports and\n%s\nwant %d and\n%s", len(got), a, len(want), b)
	}
	for i := range want {
		g, w := statusShape.FindStringSubmatch(got[i]), statusShape.FindStringSubmatch(want[i])
		stateFits := false
		for _, near := range want[max(i-1, 0):min(i+2, len(want))] {
			stateFits = stateFits || strings.HasPrefix(near, "<"+g[1]+"|")
		}
		gotMM, _ := strconv.ParseFloat(g[3], 64)
		wantMM, _ := strconv.ParseFloat(w[3], 64)
		rests := w[1] == "Idle" || w[1] == "Alarm" || w[1] == "Hold:0"
		if !stateFits || g[2] != w[2] || rests && math.Abs(gotMM-wantMM) > r.slackMM {
			r.t.Errorf("report %d is %s, want %s", i, got[i], want[i])
		}
	}
}
