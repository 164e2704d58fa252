package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/i18n"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/chart"
	"github.com/springbench/springbench/cmd/springbench/internal/report/internal/pdf"
	"github.com/springbench/springbench/standards/spec"
)

// certificate is a reportData being set on paper.
type certificate struct {
	*reportData
	page *pdf.Document
}

// writePDF puts all that a signature answers for first, and the long tables of springs after it.
func (d *reportData) writePDF(w io.Writer) error {
	title := d.Pick("Spring test certificate", "Протокол испытаний пружин")
	header := title + d.Pick(" · batch ", " · партия ") + d.batch.Batch
	page, err := pdf.New(header, string(d.Lang), d.made)
	if err != nil {
		return err
	}
	c := certificate{d, page}
	page.Text(pdf.Style{SizePt: 19, Bold: true, Colour: chart.Ink}, title)
	page.Text(pdf.Style{SizePt: 11, Colour: chart.Ink}, capital(d.Term(i18n.Kinds, string(d.plan.Spec.Kind)))+" "+d.designation())
	for _, section := range []func(){
		c.banners, c.identity, c.requirements, c.procedure, c.rulings, c.decisionRule, c.calibrationTable, c.reservations,
		c.signatures, c.charts, c.capability, c.results, c.holds, c.fatigue, c.abortedRuns, c.withoutResult,
	} {
		section()
	}
	simulated := when(d.batch.Simulated, d.Pick("SIMULATED", "ИМИТАЦИЯ"))
	notFinal := when(!d.final(), d.Pick("NOT FINAL", "НЕ ЗАВЕРШЕНО"))
	return page.Finish(w, pdf.Margins{
		Header: header, Flag: joined(" · ", simulated, notFinal), Watermark: cmp.Or(simulated, notFinal),
		Footer:     d.Pick("Issued ", "Сформирован ") + d.minute(d.made.UnixMilli()) + d.made.Format(" (UTC-07:00)") + " · springbench",
		PageFormat: d.Pick("Page %d of %d", "Лист %d из %d"),
	})
}

// designation is as its standard prints it. That of a drawing is the user's own text.
func (d *reportData) designation() string {
	if d.plan.Spec.Standard == "" {
		return d.batch.Designation
	}
	return d.Standard(d.batch.Designation)
}

// notice is a statement that a reader must not miss.
type notice struct{ title, text string }

func (d *reportData) notices() []notice {
	var notices []notice
	if d.batch.Simulated {
		notices = append(notices, notice{d.Pick("SIMULATED", "ИМИТАЦИЯ"), d.Pick(
			"These results come from a simulator. No real spring was tested, and nothing may be accepted on them.",
			"Результаты получены на имитаторе. Реальные пружины не испытывались; для приёмки документ недействителен.")})
	}
	if !d.final() {
		notices = append(notices, notice{d.Pick("NOT FINAL", "НЕ ЗАВЕРШЕНО"), d.Pick(
			"Testing is not finished, and the results may change. The batch may not be released on this document.",
			"Испытания не закончены, результаты могут измениться. Документ не является основанием для приёмки партии.")})
	}
	if count := d.imported(); count > 0 {
		notices = append(notices, notice{d.Pick("IMPORTED RESULTS", "ИМПОРТИРОВАННЫЕ РЕЗУЛЬТАТЫ"), fmt.Sprintf(d.Pick(
			"Springs judged from another tester's files: %d. That tester's calibration and uncertainty are not known here.",
			"Пружин, оценённых по файлам сторонней машины: %d. Её калибровка и неопределённость неизвестны."), count)})
	}
	return notices
}

// conclusion says what the disposition means for this batch.
func (d *reportData) conclusion() string {
	b := d.batch
	switch b.Disposition {
	case acceptance.Sorted:
		return d.Pick("The batch conforms in the checks listed here once the springs named for removal are taken out.",
			"После изъятия указанных пружин партия соответствует требованиям по проверенным параметрам.")
	case acceptance.Accepted:
		return d.Pick("Every spring that was tested conforms in the checks listed here.",
			"Все испытанные пружины соответствуют требованиям по проверенным параметрам.")
	}
	return capital(d.Sentence(b.Reason)) + "."
}

func (c certificate) banners() {
	b := c.batch
	colour := chart.Red
	switch b.Disposition {
	case acceptance.Accepted:
		colour = chart.Green
	case acceptance.Sorted:
		colour = amber
	case acceptance.Pending:
		colour = chart.Grey
	}
	counts := fmt.Sprintf(c.Pick("Springs: %d. Passed: %d. Not passed: %d", "Пружин: %d. Годных: %d. Не принято: %d"), b.Size, b.Passed, b.Failed)
	if among := joined(", ",
		when(b.Broken > 0 && b.Broken <= b.Failed, fmt.Sprintf(c.Pick("broken: %d", "сломано: %d"), b.Broken)),
		when(b.Inconclusive > 0, fmt.Sprintf(c.Pick("inconclusive: %d", "не определено: %d"), b.Inconclusive))); among != "" {
		counts += " (" + among + ")"
	}
	if rest := b.Size - b.Passed - b.Failed; rest > 0 {
		counts += fmt.Sprintf(c.Pick(". Without a result: %d", ". Без результата: %d"), rest)
	}
	title := strings.ToUpper(c.Pick("Batch ", "Партия ") + c.Term(i18n.Dispositions, string(b.Disposition)))
	c.page.Banner(colour, 15, title, c.conclusion()+"\n"+counts+".")
	for _, n := range c.notices() {
		c.page.Banner(chart.Red, 9, n.title, n.text)
	}
}

// identity holds what clause 5.3 of GOST 3057-90 wants in the accompanying document.
func (c certificate) identity() {
	b := c.batch
	c.page.Heading(c.Pick("Batch", "Сведения о партии"))
	table := c.page.Table(pdf.Column{Weight: 21}, pdf.Column{Weight: 31}, pdf.Column{Weight: 21}, pdf.Column{Weight: 27})
	pair := func(label, value string) []pdf.Cell {
		return []pdf.Cell{{Text: label, Colour: chart.Grey}, {Text: value, Bold: true, Blank: value == ""}}
	}
	// A row cannot turn a page, so a list that may be long is cut.
	few := func(texts []string) string {
		const most = 4
		return cmp.Or(strings.Join(texts[:min(len(texts), most)], ", ")+when(len(texts) > most, ", …"), absent)
	}
	days := c.distinct(func(r run) []string { return []string{c.day(r.TimeMS)} })
	if runs := c.counted(); len(days) > 1 {
		days = []string{c.day(runs[0].TimeMS) + " – " + c.day(runs[len(runs)-1].TimeMS)}
	}
	for row := range slices.Chunk(slices.Concat(
		pair(c.Pick("Batch number", "Номер партии"), b.Batch),
		pair(c.Pick("Springs in the batch", "Количество пружин"), strconv.Itoa(b.Size)),
		pair(c.Pick("Designation", "Условное обозначение"), c.designation()),
		pair(c.Pick("Standard", "Стандарт"), cmp.Or(c.Standard(c.plan.Spec.Standard), c.Pick("made to a drawing", "по чертежу"))),
		pair(c.Pick("Manufacturer", "Изготовитель"), b.Maker),
		pair(c.Pick("Steel grade", "Марка стали"), b.Steel),
		pair(c.Pick("Manufacturer's address", "Адрес изготовителя"), ""),
		pair(c.Pick("Heat number", "Номер плавки"), b.Heat),
		pair(c.Pick("Month and year made", "Месяц и год выпуска"), ""),
		pair(c.Pick("Date of preservation", "Дата консервации"), ""),
		pair(c.Pick("Tested on", "Дата испытаний"), few(days)),
		pair(c.Pick("Bench", "Стенд"), few(c.distinct(func(r run) []string { return []string{r.Bench} }))),
		pair(c.Pick("Operator", "Оператор"), few(c.distinct(func(r run) []string { return []string{r.Operator} }))),
		pair(c.Pick("Room temperature", "Температура воздуха"), c.ambient()),
	), 4) {
		table.Row(row)
	}
	table.End()
	if len(b.Removed) > 0 {
		c.page.Heading(fmt.Sprintf(c.Pick("Springs to remove: %d", "Подлежат изъятию: %d шт."), len(b.Removed)))
		c.page.Text(pdf.Body, strings.Join(b.Removed, ", "))
		if len(b.Removed) > b.Failed {
			c.page.Text(pdf.Small, c.Pick("The list includes springs that passed and were then run to the end of their life.",
				"В список входят годные пружины, испытанные затем до исчерпания ресурса."))
		}
	}
}

func (d *reportData) ambient() string {
	var readings []float64
	for _, r := range d.counted() {
		if r.AmbientC != nil {
			readings = append(readings, *r.AmbientC)
		}
	}
	if len(readings) == 0 {
		return d.Pick("not measured", "не измерялась")
	}
	return strings.Join(slices.Compact([]string{d.Number(slices.Min(readings), 1), d.Number(slices.Max(readings), 1)}), " … ") + " °C"
}

// place says where a check is measured.
func (d *reportData) place(check spec.Check) string {
	switch {
	case check.ToHeightMM != 0:
		return d.figure(check.HeightMM, "mm") + " → " + d.quantity(check.ToHeightMM, "mm")
	case check.FromOwnFreeHeight:
		return d.Pick("deflection ", "деформация ") + d.quantity(d.plan.Spec.DeflectionAt(check.HeightMM), "mm")
	case check.HeightMM != 0:
		return d.quantity(check.HeightMM, "mm")
	case check.ForceN != 0:
		return d.quantity(check.ForceN, "N")
	}
	return ""
}

func (c certificate) requirements() {
	c.page.Heading(c.Pick("Requirements and findings", "Требования и итоги контроля"))
	table := c.page.Table(
		pdf.Column{Heading: c.Pick("Check", "Параметр"), Weight: 40}, pdf.Column{Heading: c.Pick("At", "Точка"), Weight: 20},
		pdf.Column{Heading: c.Pick("Nominal", "Номинал"), Weight: 17, Anchor: chart.End}, pdf.Column{Heading: c.Pick("Limits", "Пределы"), Weight: 30, Anchor: chart.End},
		pdf.Column{Heading: c.Pick("Measured", "Измерено"), Weight: 28, Anchor: chart.End}, pdf.Column{Heading: c.Pick("Passed", "Годных"), Weight: 20, Anchor: chart.Middle},
		pdf.Column{Heading: c.Pick("Clause", "Пункт"), Weight: 25})
	runs := c.counted()
	for _, column := range c.columns {
		judged, passed := 0, 0
		for _, r := range runs {
			result, _ := r.find(column)
			if result.Verdict != "" {
				judged++
			}
			if result.Verdict == acceptance.Pass {
				passed++
			}
		}
		span := ""
		if values := c.values(column); len(values) > 0 {
			low, high := c.convert(slices.Min(values), column.Unit), c.convert(slices.Max(values), column.Unit)
			decimals := min(decimalsFor(max(high, -low), 5), 3)
			span = strings.Join(slices.Compact([]string{c.Number(low, decimals), c.Number(high, decimals)}), " … ")
		}
		cells := pdf.Plain(c.titled(c.label(column.Name), column.Unit), c.place(c.planned(column)), when(column.Nominal != 0, c.figure(column.Nominal, column.Unit)),
			cmp.Or(c.limits(column), when(judged == 0, c.Pick("not judged", "не нормируется"))), span, when(judged > 0, fmt.Sprintf("%d / %d", passed, judged)), c.Clause(column.Clause))
		cells[5].Bold = passed < judged
		table.Row(cells)
	}
	table.End()
}

func (c certificate) signatures() {
	c.page.Heading(c.Pick("Signatures", "Подписи"))
	c.page.Signatures(
		[]string{c.Pick("Tested by", "Испытания провёл"), c.Pick("Quality inspector", "Контролёр ОТК"), c.Pick("Customer's representative", "Представитель заказчика")},
		[]string{c.Pick("name", "фамилия, инициалы"), c.Pick("signature", "подпись"), c.Pick("date", "дата")},
		c.Pick("Quality control stamp", "Штамп технического контроля"))
}
