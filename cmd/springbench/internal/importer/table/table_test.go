package table_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/importer/table"
)

func read(text string, opts table.Options) (*table.Table, error) {
	return table.Read("f.csv", strings.NewReader(text), opts)
}

func numbers(text, column string, opts table.Options) ([]float64, error) {
	t, err := read(text, opts)
	if err != nil {
		return nil, err
	}
	c, err := t.Column(column)
	if err != nil {
		return nil, err
	}
	return t.Numbers(c)
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func TestLayouts(t *testing.T) {
	for name, text := range map[string]string{
		"plain":                "x,force\n1,2.5\n2,1200\n",
		"no last line end":     "x,force\r1,2.5\r2,1200",
		"quoted commas":        "x,force\n1,\"2,5\"\n2,\"1 200\"\n",
		"grouped by comma":     "x,force\n1,2.5\n2,\"1,200.0\"\n",
		"grouped by point":     "x;force\n1;2,5\n2;1.200,0\n",
		"Swiss thousands":      "x;force\n1;2.5\n2;1'200.0\n",
		"exponents":            "x\tforce\n1\t2.5e+000\n2\t1,2E3\n",
		"comma in headings":    "x, mm;Force, N\n1,0;2,5\n2,0;1200,0\n",
		"one column":           "force\n2,5\n1200,0\n",
		"one column with unit": "Force, N\n2,5\n1200\n",
		"empty columns":        ";force;;\n;2,5;;\n;1200;;\n",
		"trailing delimiter":   "force;\n2,5;\n1200,0;\n",
		"Excel's hint":         "sep=|\nx|force\n1|2.5\n2|1200\n",
		"spaces":               "x (mm)   force (N)\n1.0   2.5\n2.0   1200\n",
		"titles and gaps":      "Report 7, May\n\nx;force\n\n1;2,5\n;\n2;1200\n\n",
		"unit row":             "x,force\n(mm),(N)\n1,2.5\n2,1200\n",
		"no units":             "x,force\n-,-\n1,2.5\n2,1200\n",
		"keys and values":      "Batch;17\nOperator;Ivanov\nSpeed;20\n\nSerial;Force\nA1;2,5\nA2;1200\n",
		"results above": "Specimen,Maximum Load,Note,Who\n1,1200,a,b\n\n" +
			"Time,Extension,Force\n(s),(mm),(N)\n0,1,2.5\n1,2,1200\n",
		"grouped headings":    "Spring;Measured\nserial;force\nA1;2,5\nA2;1200\n",
		"totals":              "serial;force\nA1;2,5\nA2;1200\nMean;601,25\nMax;1200\n\nSigned by the inspector\n",
		"inch mark":           "part,force\n2\" disc,2.5\n3\" disc,1200\n",
		"note over two lines": "force,note\n2.5,\"a;\nb\"\n1200,c\n",
		"semicolons in notes": "force,note\n2.5,a; b\n1200,c; d\n",
	} {
		got, err := numbers(text, "FORCE", table.Options{})
		if err != nil || !slices.Equal(got, []float64{2.5, 1200}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestDoubtIsRefusedAndAFlagSettlesIt(t *testing.T) {
	for _, c := range []struct {
		text, column, flag string
		opts               table.Options
		want               float64
	}{
		{"x;force\n1;1,234\n", "force", "--decimal", table.Options{Decimal: "comma"}, 1.234},
		{"x;force\n1;1.234\n", "force", "--decimal", table.Options{Decimal: "comma"}, 1234},
		{"x,force\n1,\"1,234\"\n", "force", "--decimal", table.Options{Decimal: "point"}, 1234},
		{"x;force\n1;74.002\n2;73,98\n", "force", "--decimal", table.Options{Decimal: "comma"}, 74002},
		{"12,5\n13,5\n", "1", "--delimiter", table.Options{Delimiter: "none"}, 12.5},
		{"12,5\n13,5\n", "1", "--delimiter", table.Options{Delimiter: "comma"}, 12},
		{"x;F, \xcd\n1;2\n", "F", "--encoding", table.Options{Encoding: "windows-1251"}, 2},
		{"x;\x91\xa8\xab\xa0\n1;2\n", "сила", "--encoding", table.Options{Encoding: "cp866"}, 2},
	} {
		_, err := numbers(c.text, c.column, table.Options{})
		wantError(t, err, "f.csv", c.flag)
		if got, err := numbers(c.text, c.column, c.opts); err != nil || got[0] != c.want {
			t.Errorf("%q with %+v: got %v, %v", c.text, c.opts, got, err)
		}
	}
}

func TestOtherCellsDecideADoubtfulOne(t *testing.T) {
	for text, want := range map[string]float64{
		"x;force\n0,5;1,234\n":           1.234,
		"x;force\n0,5;1.234\n":           1234,
		"x;force\n1;1,234\n2;0,123\n":    1.234,
		"x;force\n1;1,234\n2;12,345.6\n": 1234,
		"x,force\n1,1.234\n":             1.234,
		"x;force\n1;−1\u00a0234\n":       -1234,
	} {
		if got, err := numbers(text, "force", table.Options{}); err != nil || got[0] != want {
			t.Errorf("%q: got %v, %v, want %g", text, got, err, want)
		}
	}
}

func TestBadFilesAreNamedWithTheirLine(t *testing.T) {
	for text, parts := range map[string][]string{
		"":                                    {"empty"},
		"x,force\n":                           {"no data"},
		"x,force\n1,2\n\n2,abc\n":             {"line 4", `"abc"`, `"force"`},
		"x,force\n1,2\nn/a,n/a\n2,3\n":        {"line 3", `"n/a"`},
		"x,force\nn/a,n/a\n2,3\n":             {"line 2", `"n/a"`},
		"id;force\nA;2\nB;broken\nC;3\n":      {"line 3", `"broken"`},
		"x,force\n1,2\n2,NaN\n":               {"line 3", `"NaN"`},
		"x,force\n1,1e999\n":                  {"line 2", "too large"},
		"x;force\n1;2\n1;12 34\n":             {"line 3", "not a number"},
		"x;force\n1;20.02.2008\n":             {"line 2", "not a number"},
		"x,force\n1,2\n2,\n":                  {"line 3", "empty"},
		"x,force\n1,5,2,5\n":                  {"line 2", "decimal commas"},
		"x,force\n1,\"2\n2,3\n3,4\n":          {"line 2", "not closed"},
		"x,force\n1,2\nx,force\n2,3\n":        {"line 3", "more than one table"},
		"force,force\n1.5,2\n":                {"columns 1 and 2"},
		"x,load\n1.5,2\n":                     {`"x", "load"`},
		"Высота;force\n1;2\xff\n":             {"line 2", "--encoding"},
		"\xd0\xcf\x11\xe0":                    {".xls"},
		"PK\x03\x04":                          {"XLSX"},
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR": {"not a text file"},
	} {
		t.Run(text, func(t *testing.T) {
			_, err := numbers(text, "force", table.Options{})
			wantError(t, err, append(parts, "f.csv")...)
		})
	}
}

func TestHeadingsGiveRoleAndUnit(t *testing.T) {
	for heading, unit := range map[string]string{
		"Load (gf)": "gf", "FORCE [kN]": "kN", "Сила, кгс": "кгс", "force_n": "n", "Kraft in N": "N",
		"PRÜFKRAFT/N": "N", "Axial Force": "", "Усилие пружины (Н)": "Н",
	} {
		file, err := read("t;"+heading+"\n1;2\n", table.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if c, err := file.Find(table.Force, "--force", ""); err != nil || c.Index != 1 || c.Unit != unit {
			t.Errorf("%s: got %+v, %v", heading, c, err)
		}
	}
}

func serials(text string) ([]string, error) {
	t, err := read(text, table.Options{})
	if err != nil {
		return nil, err
	}
	return t.Serials("--column", "")
}

func TestSerialsStayAsTyped(t *testing.T) {
	want := []string{"A1", "007", "1e3", "12.50"}
	for _, text := range []string{
		"A1\n007\n1e3\n12.50",
		"\ufeffSERIAL\r\nA1\r\n007\r\n\r\n1e3\r\n12.50\r\n",
		"Пружины партии\nA1\n 007 \n1e3\n12.50\n",
		"Batch 17\n\nSeriennummer\nA1\n=\"007\"\n1e3\n12.50\n",
		"№;Заводской номер\n1;A1\n2;007\n3;1e3\n4;12.50\n",
		"A1;\n007;\n1e3;\n12.50;\n",
	} {
		if got, err := serials(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	if got, err := serials("serial,hardness\n007,48\n008,49\n009,47\n010,50\nA1,48\n"); err != nil || len(got) != 5 {
		t.Errorf("serial numbers of two styles: got %q, %v", got, err)
	}
	for _, text := range []string{"E\nF\nG\n", "serial\nG\nH\nI\n", "serial\n# 1\n# 2\n# 3\n"} {
		if got, err := serials(text); err != nil || len(got) != 3 {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	for text, part := range map[string]string{
		"A1\nA2\nA1\n":              "also on line 1",
		"serial,x\nA1,1\n,2\n":      "line 3",
		"serial\n1.23457E+11\n":     "rounded",
		"A1\n---\n":                 "line 2",
		"Batch 17\nA1\nA2\n":        "title",
		"colour,size\nred,1\nb,2\n": "--column",
	} {
		_, err := serials(text)
		wantError(t, err, part)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestLimits(t *testing.T) {
	for part, r := range map[string]io.Reader{
		"128 MB":       endless{},
		"2000000 rows": strings.NewReader(strings.Repeat("1\n", table.MaxRows+1)),
		"1000 columns": strings.NewReader(strings.Repeat("1;", table.MaxColumns+1)),
		"line 1 is":    strings.NewReader(strings.Repeat("1", 2<<20)),
	} {
		_, err := table.Read("f.csv", r, table.Options{})
		wantError(t, err, "limit", part)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		var file bytes.Buffer
		file.WriteString("Time (s);Travel (mm);Force (N)\n")
		for i := range rows {
			fmt.Fprintf(&file, "%d,%02d;0,%06d;%d,5\r\n", i/100, i%100, i, i%5000)
		}
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for b.Loop() {
				if got, err := numbers(file.String(), "force", table.Options{}); len(got) != rows {
					b.Fatal(err)
				}
			}
		})
	}
}
