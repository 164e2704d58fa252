package importer_test

import (
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/importer"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/curve"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/study"
	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
	"github.com/springbench/springbench/standards/spec"
)

const coilPlan = `
[custom]
free_height_mm = 60
solid_height_mm = 24
[[custom.point]]
height_mm = 40
nominal = 200
tolerance_pct = 5
[[custom.point]]
measure = "rate"
height_mm = 50
to_height_mm = 40
nominal = 10
tolerance_pct = 5
[[custom.point]]
measure = "height"
force_n = 150
nominal = 45
tolerance_pct = 2
[[step]]
kind = "force"
`

const curves = "Specimen,Travel (mm),Force,Unit\nA,0,0,N\nA,2,0,N\nA,7,50,N\nA,12,100,N\nA,17,150,N\nA,24,220,N\n" +
	"B,0,0,N\nB,2,0,N\nB,7,40,N\nB,12,80,N\nB,17,120,N\nB,24,176,N\n"

func plan(t *testing.T) acceptance.Plan {
	t.Helper()
	p, err := config.ParsePlan("coil.toml", []byte(coilPlan), config.Choices{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func judge(t *testing.T, p acceptance.Plan, text string) importer.Springs {
	t.Helper()
	file := importer.File{Name: "f.csv", Open: func() (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader(text)), nil
	}}
	opts := importer.Options{Curve: curve.Options{FreeHeightMM: new(60.0)}}
	springs, err := importer.Judge(p, []importer.File{file}, opts)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return springs
}

func TestForceRateAndHeightAreJudged(t *testing.T) {
	springs := judge(t, plan(t), curves)
	if err := springs.Err(); err != nil || len(springs) != 2 {
		t.Fatalf("got %+v, %v", springs, err)
	}
	for i, want := range []map[spec.Quantity]float64{
		{spec.Force: 200, spec.Rate: 10, spec.Height: 45}, {spec.Force: 160, spec.Rate: 8, spec.Height: 41.25},
	} {
		for _, check := range springs[i].Outcome.Checks {
			if math.Abs(*check.Value-want[check.Quantity]) > 1e-4 {
				t.Errorf("%s of %s is %g", check.Name, springs[i].Serial, *check.Value)
			}
			delete(want, check.Quantity)
		}
		if len(want) > 0 {
			t.Errorf("%s lacks %v", springs[i].Serial, want)
		}
	}
}

// mangle moves, repeats and drops the lines of a text, and puts other cells into them.
func mangle(random *rand.Rand, text string) string {
	cells := strings.Split(",,1,2,0,-3,1e9,2.5,Mean,USL,N,mm,-,Sample 2,Force (N),Travel (mm),Part,Unit,S,count", ",")
	lines := strings.Split(text, "\n")
	for range 1 + random.IntN(5) {
		i, j := random.IntN(len(lines)), random.IntN(len(lines))
		switch row := strings.Split(lines[i], ","); random.IntN(5) {
		case 0:
			lines[i] = lines[j]
		case 1:
			lines[i] = cells[random.IntN(len(cells))]
		case 2:
			lines = lines[:max(i, j)+1]
		default:
			row[random.IntN(len(row))] = cells[random.IntN(len(cells))]
			lines[i] = strings.Join(row, ",")
		}
	}
	return strings.Join(lines, "\n")
}

func TestAMangledFileIsReadOrRefusedInAnyLanguage(t *testing.T) {
	random, p := rand.New(rand.NewPCG(1, 2)), plan(t)
	for range 400 {
		for _, sound := range []string{
			curves,
			"Force,Distance\nN,mm\nSample 1,,Sample 2,\n\n" +
				"0,0,0,0\n0,2,0,2\n100,12,90,12\n220,24,200,24\n100,13,90,13\n",
			",Lee,,Kim,\nPart,1,2,1,2\n1,20.4,20.4,20.6,20.1\n2,21.3,21.9,21.7,21.7\n" +
				"3,22.9,22.9,22.2,22.9\n4,1,2,3,4\n",
			"cycles,failed,count\n410,1,1\n880,1,2\n990,1,1\n1200,1,1\n2000,0,3\n",
		} {
			text := mangle(random, sound)
			errs := []error{judge(t, p, text).Err()}
			if sheet, err := table.Read("f.csv", strings.NewReader(text), table.Options{}); err == nil {
				_, subgroupErr := study.Subgroups(sheet, study.SubgroupOptions{})
				_, _, gaugeErr := study.Readings(sheet, study.GaugeOptions{})
				_, _, lifeErr := study.Lives(sheet, study.LifeOptions{})
				_, _, heightErr := importer.FreeHeights(sheet)
				errs = append(errs, subgroupErr, gaugeErr, lifeErr, heightErr)
			}
			for _, err := range errs {
				if m := message.Of(err); err != nil && (m.Code == "" || !strings.Contains(m.Text, "f.csv")) {
					t.Fatalf("%q is refused without a code or the file's name: %v", text, err)
				}
			}
		}
	}
}

func TestAFreeHeightThatMatchesNoSpringIsNotIgnored(t *testing.T) {
	file := importer.File{Name: "f.csv", Open: func() (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader(curves)), nil
	}}
	for second, refused := range map[string]bool{"b": true, "B": false} {
		springs, err := importer.Judge(plan(t), []importer.File{file}, importer.Options{
			Curve:         curve.Options{FreeHeightMM: new(60.0)},
			FreeHeightsMM: map[string]float64{"A": 60, second: 58, "C": 59},
		})
		if err != nil || (springs.Err() != nil) != refused {
			t.Errorf("with a row %q: got %v, %v", second, err, springs.Err())
		}
	}
}
