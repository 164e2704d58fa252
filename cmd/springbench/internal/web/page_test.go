package web

import (
	"bytes"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/standards/spec"
)

// quiet is longer than the silence that the page wants before a key, and than its wait after one.
const quiet = 1100 * time.Millisecond

func TestPageTakesABatchFromScanToCertificate(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ lang, scan, batch, pass, fail, fault, aborted, hold string }{
		{"en", disc, hostileNames[0], "Pass", "Fail", "The motor has stalled", "Aborted", "left of 12 h"},
		{"ru", "Ш-1-2-50ч20ч1ю8ч1ю4 ПЩЫЕ 3057-90", hostileNames[2], "Годна", "Брак",
			"Срыв двигателя", "Прервано", "осталось из 12 ч"},
	} {
		t.Run(c.lang, func(t *testing.T) {
			t.Parallel()
			b := startBench(t, setup{speed: 15, scenario: strengths(100, 120)})
			p := openPage(t, b, c.lang)
			p.see("#designation")
			p.do(chromedp.KeyEvent(c.scan + "\r"))
			p.read("#limits", "2490")
			p.write("#batch", c.batch)
			p.tap("#steps [value=setting]")
			p.tap("#start")

			p.see(`#answer[data-serial="1"]`)
			p.outlast(quiet)
			p.do(chromedp.KeyEvent(" "))
			p.read(`#verdict[data-serial="1"]`, c.pass)
			p.see(".plot .curve.pass")
			p.visit("#/rig?tab=training")
			p.tap("[data-fault=stall]")
			p.see("#toast")
			p.tap("[data-place=run]")
			p.tap(`#answer[data-serial="2"]`)
			p.read("#fault h1", c.fault)
			p.tap("#recover")
			p.read(`#verdict[data-serial="2"]`, c.aborted)
			p.tap("#resume")
			p.tap(`#answer[data-serial="2"]`)
			p.read(`#verdict[data-serial="2"]`, c.fail)
			p.read("#batch-name", c.batch)
			p.tap("#certificate")
			pdf := p.downloaded("*.pdf")
			if !bytes.HasPrefix(pdf, []byte("%PDF")) || !bytes.Contains(pdf[len(pdf)-20:], []byte("%%EOF")) {
				t.Errorf("the certificate is %.20q", pdf)
			}

			// A hold on the rig stays in mid-test for as long as the reload takes.
			p.visit("#/order?designation=" + url.QueryEscape(disc))
			p.tap("#where [value=rig]")
			p.tap("#start")
			p.tap(`#answer[data-serial="1"]`)
			eventually(t, "the hold", func() bool { return b.station.State().HeldS > 0 })
			before := b.gate.Control()
			p.do(chromedp.Reload())
			p.read(".long", c.hold)
			p.until("document.querySelector('.plot .curve.live').points.length > 0")
			p.until("parseFloat(document.querySelector('#force').textContent) > 3000")
			state, control := b.station.State(), b.gate.Control()
			if state.Activity != station.Testing || *control != *before {
				t.Errorf("after the reload the rig is %s, and controlled by %+v, not %+v", state.Activity, control,
					before)
			}
			p.tap("#stop")
			p.read("#verdict", c.aborted)
		})
	}
}

func TestPageStartsNothingByAccident(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{scenario: drifting})
	script := b.anyone()
	script.start(order{Batch: "B", Designation: disc, Steps: forceOnly})
	for range 11 {
		script.load()
	}
	p := openPage(t, b, "en")
	p.read("#drift", "drifting up")
	p.tap("#take")
	p.see(`#answer[data-serial="12"]`)
	evaluate[int](p, `
		const realFetch = fetch;
		window.fetch = (url, options) => { answers += url.endsWith('answer'); return realFetch(url, options); };
		window.press = (key, more, target = document.body) =>
			target.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true, cancelable: true, ...more}));
		window.answers = 0`)
	// Each burst is one script, so that no slowness of the machine can put silence into it.
	for _, accident := range []string{
		`[...'A17', 'Enter'].forEach((key) => press(key))`,
		`['Enter', ...'A17'].forEach((key) => press(key))`,
		`press('Enter', {repeat: true})`,
		`press(' ', {}, document.getElementById('alert').appendChild(document.createElement('input')))`,
	} {
		p.outlast(quiet)
		evaluate[bool](p, accident+", true")
	}
	p.outlast(quiet / 4)
	if answers := evaluate[int](p, "answers"); answers != 0 {
		t.Fatalf("stray keys have answered %d times", answers)
	}
	// The second tap of a pair is ignored, and so is one that lands on the next button as it appears.
	answers := evaluate[int](p, `new Promise((done) => {
		new MutationObserver(() => {
			const next = document.querySelector('#answer[data-serial="13"]');
			if (next) { next.click(); done(answers); }
		}).observe(document.body, {childList: true, subtree: true});
		const button = document.querySelector('#answer');
		button.click();
		button.click();
	})`)
	if answers != 1 {
		t.Errorf("a bouncing tap has answered %d times", answers)
	}
}

func TestPageDoesTheWorkAwayFromTheRig(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{users: true, scenario: strengths(100, 100)})
	script := b.as("eng")
	for _, name := range hostileNames {
		steps := []spec.Step{acceptance.StepManual}
		script.post("batches", order{Batch: name, Designation: disc, Serials: []string{name}, Steps: steps}).ok()
	}
	script.start(order{Batch: "B", Designation: disc})
	script.finish("B")
	script.do("DELETE", apiRoot+"control", nil).ok()

	p := openPage(t, b, "ru")
	p.write("#name", "op1")
	p.write("#password", "a guess")
	p.tap("#sign-in")
	p.read("#refused", "Неверное имя или пароль")
	p.write("#password", password)
	p.tap("#sign-in")
	p.tap("#to-work")
	p.tap("#clamp")
	p.until(`/^(12:00|11:5\d):\d\d$/.test(document.querySelector('.countdown').textContent)`)
	p.tap("#simulate")
	p.tap("#resume")
	p.tap(`#answer[data-serial="1"]`)
	p.read("#verdict.pass", "Годна")
	p.tap("#stop")

	p.tap("[data-place=history]")
	for _, name := range hostileNames {
		p.until("[...document.querySelectorAll('#batches b')].some((b) => b.firstChild.data === %s)", name)
	}
	p.until("document.scripts.length === 1 && document.images.length === 0")
	p.visit("#/work?batch=" + url.QueryEscape("=1+1"))
	p.write("[data-item=hardness] input", "30,5")
	// The reload that follows the entry is held back until the screen's own refresh has overtaken it.
	// The verdict must still be told.
	evaluate[bool](p, `(() => {
		const [plainFetch, plainNow] = [fetch, performance.now.bind(performance)];
		let entered, release;
		window.fetch = async (url, options) => {
			entered ||= String(url).includes('/entries');
			if (entered && String(url).includes('/batch?')) {
				if (release) release();
				else await new Promise((resolve) => { release = resolve; performance.now = () => plainNow() + 5000; });
			}
			return plainFetch(url, options);
		};
		return true;
	})()`)
	p.tap("#save")
	p.read("#toast.fail", "Пружина =1+1: Брак")

	sheet := filepath.Join(t.TempDir(), "hardness.csv")
	check(t, os.WriteFile(sheet, []byte("serial;HRC\n../x;20\n"), 0o600))
	p.visit("#/work?batch=" + url.QueryEscape("../x"))
	p.read("#manual-serial", "../x")
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#measurements-file"), []string{sheet}))
	p.see("#finished .rejected")

	p.visit("#/new")
	p.write("#designation", "I-1-2-51x20x1.8x1.4 GOST 3057-90")
	p.tap("#look-up")
	p.read("#nearest a", "I-1-2-50×20×1,8×1,4 ГОСТ 3057-90")

	// Every screen draws without an exception, and has Stop within reach.
	for _, screen := range [][2]string{
		{"new", "#designation"}, {"work", "#pending"}, {"settings", "#sign-out"}, {"rig", "#broker"},
		{"rig?tab=jog", "#unload"},
		{"rig?tab=plans", ".empty"}, {"rig?tab=calibration", "#calibrations"}, {"batch?batch=B", "#xlsx"},
		{"batch?batch=B&tab=springs", "#springs"},
		{"batch?batch=B&tab=springs&serial=1", ".check"}, {"batch?batch=B&tab=curves", "#curves .curve"},
		{"batch?batch=B&tab=charts", "#charts figure"},
	} {
		p.visit("#/" + screen[0])
		p.see(screen[1])
		p.until("document.elementFromPoint(720, 30).closest('#stop') && document.documentElement.scrollWidth === 800")
	}

	p.until("document.querySelector('#offline').hidden")
	check(t, b.http.Close())
	p.read("#offline:not([hidden])", "Нет связи")
	p.read("#force", "—")
}
