package cli

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

type judgeFlags struct {
	planFlags
	options            importer.Options
	batch, freeHeights string
}

func (a *app) judgeCommand() *cobra.Command {
	var f judgeFlags
	cmd := &cobra.Command{
		Use:   "judge DESIGNATION|PLAN.toml FILE|FOLDER...",
		Short: "Give a verdict on another tester's force-travel curves",
		Example: `  springbench judge "I-1-2-50x20x1.8x1.4 GOST 3057-90" spring.csv --free-height 3.21
  springbench judge DIN 2098 6310 export.txt --tolerance 10 --batch D-1 --serial 7
  springbench judge plan.toml exports/ --free-heights heights.csv --batch D-2`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) < 2 {
				return message.Errorf("judge.arguments",
					"judge needs a designation and a file: see `springbench judge --help`")
			}
			subject, paths := partPaths(args)
			plan, err := importer.ForcePlan(func(steps []spec.Step) (acceptance.Plan, error) {
				if f.steps = ""; len(steps) > 0 {
					f.steps = string(steps[0])
				}
				return f.plan(cmd, subject)
			})
			if err != nil {
				return err
			}
			return a.judge(plan, paths, f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.batch, "batch", "", "store the results, marked as imported, in the batch of this `NAME`")
	flags.StringVar(&f.options.Serial, "serial", "",
		"the spring's `SERIAL` (default the file's name), or the one to pick out of several")
	flags.StringSliceVar(&f.options.Serials, "serials", nil, "comma-separated `LIST` that names all the springs")
	flags.StringVar(&f.freeHeights, "free-heights", "", "CSV or XLSX `FILE` with each spring's serial and free height")
	cmd.MarkFlagsMutuallyExclusive("serial", "serials")
	f.addTolerance(cmd)
	addCurveFlags(cmd, &f.options.Curve)
	return cmd
}

// partPaths tells the words of a designation that was not quoted from the files that follow it.
func partPaths(args []string) (subject, paths []string) {
	if strings.HasSuffix(strings.ToLower(args[0]), ".toml") {
		return args[:1], args[1:]
	}
	first := len(args) - 1
	for ; first > 1; first-- {
		// A folder may well be named after the size of its springs, as the designation's last word is.
		info, err := os.Stat(args[first-1])
		if err != nil ||
			info.IsDir() && !strings.Contains(args[first-1], "/") && strings.Trim(args[first-1], "0123456789") == "" {
			break
		}
	}
	return args[:first], args[first:]
}

func (a *app) judge(plan acceptance.Plan, paths []string, f judgeFlags) error {
	files, notes, err := importer.OnDisk(paths)
	if err != nil {
		return err
	}
	a.tell(notes)
	if f.freeHeights != "" {
		if f.options.FreeHeightsMM, err = a.readFreeHeights(f.freeHeights, f.options.Curve.File); err != nil {
			return err
		}
		// The sheet may lie in the folder that it describes.
		files = slices.DeleteFunc(files, func(file importer.File) bool { return sameFile(file.Name, f.freeHeights) })
	}
	springs, err := importer.Judge(plan, files, f.options)
	if err != nil {
		return err
	}
	screen := newScreen(a)
	if f.batch == "" {
		err = a.showAlone(plan, springs, screen)
	} else if err = springs.Err(); err == nil {
		err = a.withStore(func(s *session) error { return s.judgeInto(f.batch, plan, springs, screen) })
	}
	if err != nil {
		return err
	}
	a.showAssumptions(plan, springs, screen)
	if err := springs.Err(); err != nil {
		return err
	}
	if slices.ContainsFunc(springs, func(s importer.Spring) bool { return s.Outcome.Verdict != acceptance.Pass }) {
		return exit{code: exitNonconforming}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func (a *app) readFreeHeights(path string, options table.Options) (map[string]float64, error) {
	sheet, err := table.Open(path, table.Options{Decimal: options.Decimal, OddRows: options.OddRows})
	if err != nil {
		return nil, err
	}
	heights, notes, err := importer.FreeHeights(sheet)
	for _, note := range notes {
		a.tell([]message.Message{message.Join(": ", sheet.Source(), note)})
	}
	return heights, err
}

// showAlone prints the records without storing them, so they have no place in any sequence.
func (a *app) showAlone(plan acceptance.Plan, springs importer.Springs, screen *screen) error {
	for _, spring := range springs {
		if spring.Err != nil {
			continue
		}
		record, err := spring.Record(plan)
		if err != nil {
			return err
		}
		record.ID, record.TimeMS = uuid.NewString(), time.Now().UnixMilli()
		record.Bench = cmp.Or(a.flags.bench, config.DefaultBenchName)
		if !a.flags.json {
			screen.spring(record)
		} else if err := writeJSON(a.stdout, record); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) judgeInto(name string, plan acceptance.Plan, springs importer.Springs, screen *screen) error {
	entries, opening, err := springs.Entries(s.store, name, plan)
	if err == nil && opening != nil {
		err = s.batches.Open(s.who, *opening, nil)
	}
	if err == nil {
		err = s.startPublishing(noBroker)
	}
	if err != nil {
		return err
	}
	s.batches.OnRecord = screen.record
	return rigExit(s.batches.Enter(s.who, name, entries...))
}

// showAssumptions says once what holds for all the springs, and the rest under each one's serial number.
func (a *app) showAssumptions(plan acceptance.Plan, springs importer.Springs, screen *screen) {
	judged := slices.DeleteFunc(slices.Clone(springs), func(s importer.Spring) bool { return s.Err != nil })
	if len(judged) == 0 {
		return
	}
	lines, springsWith := make([][]string, len(judged)), map[string]int{}
	for i, s := range judged {
		for _, text := range slices.Concat(a.lang().AllRecorded(plan.Spec.AssumptionMessages, plan.Spec.Assumptions),
			a.lang().AllRecorded(s.Outcome.AssumptionMessages, s.Outcome.Assumptions)) {
			lines[i] = append(lines[i], a.text("judge.assumed", "Assumed: {assumption}", text))
		}
		if len(s.Outcome.NotChecked) > 0 {
			lines[i] = append(lines[i], a.text("judge.not_checked", "Not checked: {names}",
				strings.Join(s.Outcome.NotChecked, ", ")))
		}
		for _, line := range slices.Compact(slices.Sorted(slices.Values(lines[i]))) {
			springsWith[line]++
		}
	}
	for _, line := range lines[0] {
		if springsWith[line] == len(judged) {
			screen.print(line)
		}
	}
	for i, s := range judged {
		for _, line := range lines[i] {
			if springsWith[line] < len(judged) {
				screen.print(s.Serial + ": " + line)
			}
		}
	}
}
