package cli

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/springbench/springbench/bench"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
	"github.com/springbench/springbench/standards/message"
)

func (a *app) calibrateCommand() *cobra.Command {
	return parent("calibrate", "Calibrate force, length and frame, in that order; verify; list; fit a file",
		a.guidedCommand(store.Force,
			"Calibrate the load cell against weights or a reference gauge, rising and falling"),
		a.guidedCommand(store.Length, "Calibrate the encoder against gauge blocks"),
		a.guidedCommand(store.Frame, "Measure how the frame and the fitted fixture yield under load"),
		a.guidedCommand(store.Verify,
			"Check the force calibration in three series; exit 1 if it is no longer fit for use"),
		a.calibrationsCommand(), a.fitCommand())
}

func (a *app) guidedCommand(kind store.CalibrationKind, short string) *cobra.Command {
	request := station.CalibrationRequest{Kind: kind}
	var prompt bool
	cmd := &cobra.Command{
		Use:   string(kind),
		Short: short,
		Args:  takesNothing,
		RunE: func(*cobra.Command, []string) error {
			return a.withRig("calibrate", prompt, func(t *console) error {
				var made *store.Calibration
				err := t.follow(func() (job *station.Job, err error) {
					job, made, err = t.station.Calibrate(t.who, request)
					return job, err
				})
				if err != nil {
					return rigExit(err)
				}
				return a.showCalibration(made)
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&request.Reference, "reference", "", "`TEXT` that names the reference and its certificate")
	flags.IntVar(&request.ValidDays, "valid-days", station.DefaultValidDays, "`N` days until it expires")
	addPromptFlag(cmd, &prompt)
	switch kind {
	case store.Length:
		flags.Float64SliceVar(&request.BlocksMM, "blocks", nil,
			"comma-separated `LIST` of the blocks' heights in mm, rising")
		flags.Float64Var(&request.UncertaintyMM, "uncertainty-mm", 0,
			"a block's expanded uncertainty in `MM`, from its certificate")
		return cmd
	case store.Frame:
		flags.Float64Var(&request.GaugeMM, "gauge-mm", 0,
			"length in `MM` of the rigid link for tension, or of a block if the platens cannot meet")
	default:
		flags.Float64SliceVar(&request.ForcesN, "forces", nil,
			"comma-separated `LIST` of forces in N, rising (default 2 % to 90 % of the cell)")
		flags.Float64Var(&request.UncertaintyPct, "uncertainty", 0,
			"the reference's expanded uncertainty in `PCT` of the force, from its certificate")
		flags.BoolVar(&request.UseGauge, "gauge", false, "load the rig file's reference gauge, in place of weights")
	}
	if kind == store.Force {
		flags.IntVar(&request.Degree, "degree", 2, "`N`: 1 fits a line, 2 a parabola")
	}
	flags.BoolVar(&request.Tension, "tension", false, "calibrate for extension springs")
	return cmd
}

func (a *app) showCalibration(c *store.Calibration) error {
	var verdict error
	if c.Verification != nil && !station.Verified(c.Verification) {
		verdict = exit{exitNonconforming, message.Errorf("cli.verification_failed",
			"the cell is outside class 1, and will not test until `springbench calibrate force` has been run again")}
	}
	if a.flags.json {
		return cmp.Or(writeJSON(a.stdout, c), verdict)
	}
	var err error
	switch {
	case c.Force != nil:
		a.println("cli.force_calibrated",
			"{counts:.6g} counts/N from {low:.5g} to {high:.5g} N; residual {residual:.3g} N, noise {noise:.3g} N.",
			c.Force.CountsPerN, c.Force.LowestN, c.Force.HighestN, c.Force.ResidualN, c.Force.NoiseN)
	case c.Length != nil:
		a.println("cli.length_calibrated", "The scale reads {error:+.0f} ± {uncertainty:.0f} ppm.",
			1e6*(1/c.Length.Scale-1), 2e6*c.Length.Share)
	case c.Frame != nil:
		top := c.Frame.Yield[len(c.Frame.Yield)-1]
		a.println("cli.frame_calibrated",
			"The frame yields {yield:.4f} mm at {force:.5g} N; stiffness {stiffness:.4g} kN/mm, "+
				"backlash {backlash:.3f} mm.",
			top.YieldMM, top.ForceN, c.Frame.StiffnessNPerMM/1000, c.Frame.BacklashMM)
	default:
		w := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
		fmt.Fprintln(w, a.text("cli.verification_headings",
			"Force, N\tError, %\tRepeatability, %\tReversibility, %\tResolution, %\t"))
		for _, p := range c.Verification.Points {
			fmt.Fprintln(w, a.figures("%.5g\t%+.3f\t%.3f\t%+.3f\t%.3f\t",
				p.ForceN, p.ErrorPct, p.RepeatabilityPct, p.ReversibilityPct, p.ResolutionPct))
		}
		err = w.Flush()
		a.println("cli.zero_return", "Zero returns within {error:.4f} %.", c.Verification.ZeroPct)
		for _, class := range c.Verification.Classes {
			a.println("cli.class_range", "Class {class:g} holds from {low:.5g} to {high:.5g} N.", class.Class,
				class.FromN, class.ToN)
		}
		a.println("cli.class_caveat",
			"The limits are modelled on ISO 7500-1 and have not been checked against its text.")
	}
	a.println("cli.calibration_stored", "Stored as {id}, valid until {day}.", c.ID, a.day(c.ExpiresMS))
	return cmp.Or(err, verdict)
}

func (a *app) day(unixMS int64) string { return a.lang().Date(time.UnixMilli(unixMS)) }

func (a *app) calibrationsCommand() *cobra.Command {
	var limit int
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the stored calibrations, the newest first",
		Args:  takesNothing,
		RunE: func(*cobra.Command, []string) error {
			return a.withResults(func(s *session) error {
				calibrations, err := s.store.Calibrations(max(limit, 1))
				w := tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0)
				for _, c := range calibrations {
					if a.flags.json {
						err = cmp.Or(err, writeJSON(a.stdout, c))
						continue
					}
					valid := a.text("cli.valid_days", "{from} to {until}", a.day(c.MadeMS), a.day(c.ExpiresMS))
					fmt.Fprintln(w, strings.Join([]string{
						c.ID, a.word(i18n.Calibrations, string(c.Kind)), a.lang().Cell(c.Cell),
						a.word(i18n.Equipment, c.Fixture),
						a.word(i18n.Directions, c.Direction), valid, c.Operator, a.word(i18n.Equipment, c.Reference),
					}, "\t"))
				}
				return cmp.Or(err, w.Flush())
			})
		},
	}
	cmd.Flags().IntVar(&limit, "limit", 100, "at most `N`")
	return cmd
}

// fitLine is `calibrate fit --json`. Line is the straight line's fit, for comparison with a higher degree.
type fitLine struct {
	Type   string `json:"type"`
	Degree int    `json:"degree"`
	bench.Fit
	Line *bench.Fit `json:"line,omitempty"`
}

func (a *app) fitCommand() *cobra.Command {
	var reference, reading string
	var degree int
	var file table.Options
	cmd := &cobra.Command{
		Use:   "fit FILE --reference COLUMN --reading COLUMN",
		Short: "Fit the reading as a polynomial in the reference, and test the fit",
		Args:  expects(1, "cli.takes_table", "a CSV or XLSX file"),
		RunE: func(_ *cobra.Command, args []string) error {
			if reference == "" || reading == "" {
				return message.Errorf("cli.fit_needs_columns",
					"name both columns, with --reference COLUMN and --reading COLUMN")
			}
			pairs, err := a.readPairs(args[0], file, reference, reading)
			if err != nil {
				return err
			}
			line := fitLine{Type: "fit", Degree: degree}
			if line.Fit, err = bench.FitReadings(pairs, degree); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if straight, err := bench.FitReadings(pairs, 1); degree > 1 && err == nil {
				line.Line = &straight
			}
			return a.showFit(line)
		},
	}
	cmd.Flags().StringVar(&reference, "reference", "", "`COLUMN` of the applied forces")
	cmd.Flags().StringVar(&reading, "reading", "", "`COLUMN` of the instrument's readings")
	cmd.Flags().IntVar(&degree, "degree", 2, "degree `N` of the polynomial")
	addFileFlags(cmd, &file)
	return cmd
}

func (a *app) readPairs(path string, options table.Options, reference, reading string) ([]bench.Pair, error) {
	sheet, err := table.Open(path, options)
	if err != nil {
		return nil, err
	}
	var columns [2][]float64
	var used []table.Column
	for i, name := range []string{reference, reading} {
		column, err := sheet.Column(name)
		if used = append(used, column); err == nil {
			columns[i], err = sheet.Numbers(column)
		}
		if err != nil {
			return nil, err
		}
	}
	a.tell(sheet.Account(sheet.Len(), used...))
	pairs := make([]bench.Pair, sheet.Len())
	for i := range pairs {
		pairs[i] = bench.Pair{Reference: columns[0][i], Reading: columns[1][i]}
	}
	return pairs, nil
}

func (a *app) showFit(line fitLine) error {
	if a.flags.json {
		return writeJSON(a.stdout, line)
	}
	for power, coefficient := range line.Coefficients {
		fmt.Fprintln(a.stdout, a.figures("B%d  % .12e", power, coefficient))
	}
	a.println("cli.fit_residual", "Residual SD {sd:.9g}, from {count} points.", line.ResidualSD, line.Points)
	verdict := func(degree int, fit *bench.Fit) {
		model := message.New("cli.fit_degree", "Degree {degree}", degree)
		if degree == 1 {
			model = message.New("cli.fit_line", "A straight line")
		}
		if test := fit.LackOfFit; test != nil && test.Fits {
			a.println("cli.fit_good", "{model} fits: lack-of-fit F is {f:.5g}, against {critical:.3g}.", model, test.F,
				test.CriticalF)
		} else if test != nil {
			a.println("cli.fit_bad", "{model} does not fit: lack-of-fit F is {f:.5g}, against {critical:.3g}.", model,
				test.F, test.CriticalF)
		}
	}
	if verdict(line.Degree, &line.Fit); line.Line != nil {
		verdict(1, line.Line)
	}
	return nil
}
