package web

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/batches"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

// order is a batch that is asked for.
type order struct {
	Batch string `json:"batch"`
	// Exactly one of Designation and Plan, which names a saved one, is given.
	Designation  string           `json:"designation"`
	Plan         string           `json:"plan"`
	Steps        []spec.Step      `json:"steps"`
	TolerancePct float64          `json:"tolerance_pct"`
	Rule         acceptance.Rule  `json:"decision_rule"`
	Where        acceptance.Place `json:"where"`
	Count        *int             `json:"count"`
	Serials      []string         `json:"serials"`
	acceptance.Origin
}

// outlook shows a batch before it is opened: its plan, its size, and how the rig would do it.
type outlook struct {
	station.Preview
	Plan acceptance.Plan `json:"plan"`
	Size int             `json:"size"`
}

func (s *Server) preview(c *call, asked order) error {
	asked.Batch = cmp.Or(asked.Batch, "preview")
	return s.withOrder(c, asked, s.station.Preview)
}

func (s *Server) openBatch(c *call, asked order) error {
	return s.withOrder(c, asked, func(o acceptance.Order) (station.Preview, error) {
		return s.station.OpenBatch(c.who.Name, o)
	})
}

func (s *Server) withOrder(c *call, asked order, do func(acceptance.Order) (station.Preview, error)) error {
	o := acceptance.Order{
		Name:    asked.Batch,
		Serials: asked.Serials,
		Origin:  asked.Origin,
		HoldsAt: cmp.Or(asked.Where, acceptance.InFixture),
	}
	var inScenario []string
	if s.options.Simulator != nil {
		inScenario = s.options.Simulator.Serials()
	}
	if o.Serials == nil && len(inScenario) > 0 {
		if count := *cmp.Or(asked.Count, new(len(inScenario))); count > 0 && count <= len(inScenario) {
			o.Serials = inScenario[:count]
		}
	}
	count := *cmp.Or(asked.Count, new(max(len(o.Serials), 1)))
	switch {
	case count < 1 || count > acceptance.MaxBatchSize:
		return refuse("web.batch_size", "a batch holds 1 to {most} springs, not {count}", acceptance.MaxBatchSize,
			count)
	case o.Serials == nil:
		o.Serials = batches.Numbered(count)
	case count != len(o.Serials):
		return refuse("web.count_differs",
			"the count is {count}, but {serials} serial numbers are given: leave the count out", count, len(o.Serials))
	}
	var err error
	if o.Plan, err = s.planOf(asked); err != nil {
		return err
	}
	preview, err := do(o)
	preview.Forecasts = listed(preview.Forecasts)
	return reply(c, outlook{preview, o.Plan.HoldingAt(o.HoldsAt), count}, err)
}

func (s *Server) planOf(asked order) (acceptance.Plan, error) {
	choices := config.Choices{Steps: asked.Steps, TolerancePct: asked.TolerancePct, Rule: asked.Rule}
	if (asked.Designation == "") == (asked.Plan == "") {
		return acceptance.Plan{}, refuse("web.designation_or_plan",
			"give either a designation or the name of a saved plan")
	}
	if asked.Plan == "" {
		return planFor(asked.Designation, choices)
	}
	saved, err := s.store.Plans()
	if err != nil {
		return acceptance.Plan{}, err
	}
	at := slices.IndexFunc(saved, func(p store.SavedPlan) bool { return p.Name == asked.Plan })
	if at < 0 {
		return acceptance.Plan{}, newProblem(http.StatusNotFound, "not_found", message.New("web.no_saved_plan",
			"there is no saved plan of that name: list them with GET {route}", apiRoot+"plans"))
	}
	plan, err := config.ParsePlan(asked.Plan, []byte(saved[at].Text), choices)
	return plan, invalid(err)
}

func planFor(typed string, choices config.Choices) (acceptance.Plan, error) {
	designation, found := inEitherLayout(typed)
	plan, err := config.PlanFor(designation, choices)
	step, ok := errors.AsType[*acceptance.StepError](err)
	if ok && step.Key == "point" && choices.TolerancePct == 0 && found.TolerancePct == 0 {
		return plan, newProblem(http.StatusBadRequest, "tolerance", message.New("web.no_tolerance",
			"{standard} gives no force tolerance: agree one with the supplier, and give it as tolerance_pct",
			found.Standard))
	}
	return plan, invalid(err)
}

// The characters that the same keys type in the Latin and the Cyrillic keyboard layout.
const (
	latinKeys    = "qwertyuiop[]asdfghjkl;'zxcvbnm,./`QWERTYUIOP{}ASDFGHJKL:\"ZXCVBNM<>?~#"
	cyrillicKeys = "йцукенгшщзхъфывапролджэячсмитьбю.ёЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮ,Ё№"
)

func retype(text, fromKeys, toKeys string) string {
	from, to := []rune(fromKeys), []rune(toKeys)
	return strings.Map(func(r rune) rune {
		if at := slices.Index(from, r); at >= 0 {
			return to[at]
		}
		return r
	}, text)
}

// inEitherLayout mends a designation that a barcode scanner has typed in the wrong keyboard layout.
// The text stays as it is if it is a designation already, or if no layout makes it one.
func inEitherLayout(typed string) (string, spec.Spec) {
	readings := []string{typed, retype(typed, cyrillicKeys, latinKeys), retype(typed, latinKeys, cyrillicKeys)}
	for _, text := range readings {
		if found, err := standards.Lookup(text, standards.Options{}); err == nil {
			return text, found
		}
	}
	return typed, spec.Spec{}
}

const (
	maxPlans     = 500
	maxPlanBytes = 64 << 10
)

func (s *Server) plans(c *call) error {
	plans, err := s.store.Plans()
	return reply(c, listed(plans), err)
}

func (s *Server) savePlan(c *call, plan store.SavedPlan) error {
	field := message.New("field.plan", "plan's name")
	if err := acceptance.CheckField(field, plan.Name, 100); err != nil {
		return invalid(err)
	}
	saved, err := s.store.Plans()
	if err != nil {
		return err
	}
	others := slices.DeleteFunc(saved, func(p store.SavedPlan) bool { return p.Name == plan.Name })
	if len(others) >= maxPlans || len(plan.Text) > maxPlanBytes {
		return refuse("web.too_many_plans",
			"the station keeps {count} plans of up to {kib} KiB each: delete one, or shorten this one",
			maxPlans, maxPlanBytes>>10)
	}
	if _, err := config.ParsePlan(plan.Name, []byte(plan.Text), config.Choices{}); err != nil {
		return invalid(err)
	}
	return c.done(s.store.SavePlan(c.who.Name, plan))
}

func (s *Server) deletePlan(c *call) error {
	return c.done(s.store.DeletePlan(c.who.Name, c.query("name")))
}
