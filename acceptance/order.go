package acceptance

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
)

// Bounds on a batch and on what people type into it.
const (
	MaxBatchSize = 100_000
	maxNameChars = 100
	maxNoteChars = 500
)

// Order is all that is fixed when a batch is opened.
type Order struct {
	Name    string   `json:"name"`
	Plan    Plan     `json:"plan"`
	Serials []string `json:"serials"`
	Origin
	// HoldsAt is where holds are done unless their step says otherwise.
	HoldsAt Place `json:"holds_at,omitempty"`
	// Seed decides every random draw.
	Seed      string `json:"seed"`
	Simulated bool   `json:"simulated"`
	// Facts are filled in by NewBatch, and read by Reopen.
	Facts *Facts `json:"facts,omitempty"`
}

// CheckText refuses a name that could not be shown, or told apart from another. Everything else stays as typed.
func CheckText(what, text string, maxChars int) error {
	return CheckField(message.Plain(what), text, maxChars)
}

// CheckField is CheckText for a field whose name can be translated.
func CheckField(field message.Message, text string, maxChars int) error {
	switch {
	case strings.TrimSpace(text) == "":
		return message.Errorf("text.empty", "the {field} is empty: give one", field)
	case !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl):
		return message.Errorf("text.control",
			"the {field} {text:q} holds a control character or is not UTF-8: type it again", field, text)
	case strings.TrimSpace(text) != text:
		return message.Errorf("text.space", "the {field} {text:q} starts or ends with a space: remove it", field, text)
	case utf8.RuneCountInString(text) > maxChars:
		return message.Errorf("text.long", "the {field} is longer than {most} characters: shorten it", field, maxChars)
	}
	return nil
}

var (
	fieldBatch        = message.New("field.batch", "batch name")
	fieldSerial       = message.New("field.serial", "serial number")
	fieldHeat         = message.New("field.heat", "heat number")
	fieldSteel        = message.New("field.steel", "steel")
	fieldMaker        = message.New("field.maker", "maker")
	fieldRetestReason = message.New("field.retest_reason", "reason for the retest")
)

func (o Order) check() error {
	optional := func(field message.Message, text string) error {
		if text == "" {
			return nil
		}
		return CheckField(field, text, maxNoteChars)
	}
	err := cmp.Or(CheckField(fieldBatch, o.Name, maxNameChars),
		optional(fieldHeat, o.Heat), optional(fieldSteel, o.Steel), optional(fieldMaker, o.Maker))
	switch {
	case err != nil:
		return err
	case len(o.Serials) < 1 || len(o.Serials) > MaxBatchSize:
		return message.Errorf("order.size", "a batch holds 1 to {most} springs, not {size}", MaxBatchSize,
			len(o.Serials))
	case len(o.Plan.Steps) == 0:
		return message.Errorf("order.no_steps", "the plan has no steps: make it with NewPlan")
	case o.HoldsAt != "" && o.HoldsAt != OnRig && o.HoldsAt != InFixture:
		return message.Errorf("order.place", "holds cannot be done at {place:q}: use {rig:q} or {fixture:q}",
			o.HoldsAt, OnRig, InFixture)
	}
	return nil
}

// NewBatch opens a batch. To rebuild it later, store what its Order method gives.
func NewBatch(order Order) (*Batch, error) {
	order.Facts = &Facts{Versions: Versions{Rules: RulesVersion, Tables: standards.TablesVersion()}}
	return open(order, journal{facts: order.Facts})
}

// Reopen gives a stored batch as it was when it was opened. Replay then brings it up to date.
//
// The batch keeps its plan. If the limits for its spring have been corrected since, its further records say so.
func Reopen(order Order) (*Batch, error) {
	b, err := open(order, replayOf(order.Facts))
	if err == nil && b.versions().Tables != standards.TablesVersion() {
		for _, correction := range standards.CorrectionsSince(order.Plan.Spec) {
			b.corrections = append(b.corrections,
				message.New("corrected.kept", "this batch keeps its old limits; {correction}", correction))
		}
	}
	return b, err
}

func open(order Order, j journal) (*Batch, error) {
	if err := order.check(); err != nil {
		return nil, err
	}
	b := &Batch{
		order:    order,
		plan:     order.Plan.HoldingAt(cmp.Or(order.HoldsAt, OnRig)),
		bySerial: map[string]*spring{},
		journal:  j,
	}
	for _, serial := range order.Serials {
		if err := b.addSpring(serial); err != nil {
			return nil, err
		}
	}
	b.planStages()
	b.decisionPoint = b.decisionPointFrom(0)
	b.advance(b.springs)
	return b, nil
}

func (b *Batch) addSpring(serial string) error {
	if err := CheckField(fieldSerial, serial, maxNameChars); err != nil {
		return err
	}
	if b.bySerial[serial] != nil {
		return message.Errorf("order.serial_twice",
			"the serial number {serial:q} stands twice: give each spring its own", serial)
	}
	if len(b.springs) == MaxBatchSize {
		return message.Errorf("order.full", "a batch holds at most {most} springs: open another", MaxBatchSize)
	}
	s := &spring{serial: serial}
	b.springs, b.bySerial[serial] = append(b.springs, s), s
	return nil
}
