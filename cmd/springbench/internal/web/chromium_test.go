package web

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
)

func findChromium(t *testing.T) string {
	t.Helper()
	if testing.Short() {
		t.Skip("-short leaves out the browser")
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatal("CI must test the page, and chromium is not on PATH")
	}
	t.Skip("the page is not tested, since chromium is not on PATH")
	return ""
}

// tab is the page in a Chromium of its own, at the size of the rig's screen.
type tab struct {
	t         *testing.T
	ctx       context.Context
	downloads string
}

func openPage(t *testing.T, b *testBench, lang string) *tab {
	t.Helper()
	options := append(
		chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)),
		chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("accept-lang", lang),
		chromedp.WSURLReadTimeout(patience),
	)
	bounded, giveUp := context.WithTimeout(context.Background(), 4*patience)
	allocator, stopChromium := chromedp.NewExecAllocator(bounded, options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	p := &tab{t: t, ctx: ctx, downloads: t.TempDir()}
	messages, read := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(read)
		for message, err := range messages {
			if err == nil && (message.IsException() || message.Source == "security") {
				t.Errorf("the page says: %v", message)
			}
		}
	}()
	t.Cleanup(func() { closeTab(); stopChromium(); giveUp(); <-read })
	_, err := chromedp.CallBrowser(ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: p.downloads})
	check(t, err)
	p.do(chromedp.EmulateViewport(800, 480), chromedp.Navigate(b.url))
	return p
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	check(p.t, chromedp.Do(p.ctx, steps...))
}

func evaluate[Value any](p *tab, script string) Value {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[Value](script, chromedp.EvalAwaitPromise))
	check(p.t, err)
	return value
}

// until waits for a condition, across a reload too. Its texts become JavaScript strings.
func (p *tab) until(format string, texts ...string) {
	p.t.Helper()
	args := make([]any, len(texts))
	for i, text := range texts {
		args[i] = must(json.Marshal(text))
	}
	condition := fmt.Sprintf(format, args...)
	for deadline := time.Now().Add(patience); ; time.Sleep(30 * time.Millisecond) {
		if holds, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")")); holds {
			return
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("gave up waiting for %s; the page shows:\n%s", condition,
				evaluate[string](p, "document.body.innerText"))
		}
	}
}

func (p *tab) see(selector string) {
	p.t.Helper()
	p.until("document.querySelector(%s)?.checkVisibility()", selector)
}

func (p *tab) read(selector, text string) {
	p.t.Helper()
	p.until("document.querySelector(%s)?.textContent.includes(%s)", selector, text)
}

// tap clicks the middle of an element with the mouse, once it is live and nothing covers it.
func (p *tab) tap(selector string) {
	p.t.Helper()
	p.until(`(() => {
		const node = document.querySelector(%s);
		node.scrollIntoView({block: 'nearest'});
		const box = node.getBoundingClientRect();
		window.spot = [box.x + box.width / 2, box.y + box.height / 2];
		return !node.matches(':disabled, .settling .motion') && node.contains(document.elementFromPoint(...spot));
	})()`, selector)
	spot := evaluate[[2]float64](p, "spot")
	p.do(chromedp.MouseClickXY(spot[0], spot[1]))
}

// write replaces a field's text.
func (p *tab) write(selector, text string) {
	p.t.Helper()
	script := fmt.Sprintf("document.activeElement.matches(%s) && "+
		"(document.activeElement.select(), document.execCommand('insertText', false, %s), true)",
		must(json.Marshal(selector)), must(json.Marshal(text)))
	// An answer of the station may move the field between the aiming of a tap and the tap itself.
	for range 3 {
		if p.tap(selector); evaluate[bool](p, script) {
			return
		}
	}
	p.t.Fatalf("%s does not take the keyboard", selector)
}

// outlast lets the page's own timers of up to that length run, however slow the machine is.
func (p *tab) outlast(span time.Duration) {
	p.t.Helper()
	evaluate[bool](p, fmt.Sprintf("new Promise((done) => setTimeout(done, %d, true))", span.Milliseconds()))
}

func (p *tab) visit(hash string) {
	p.t.Helper()
	evaluate[string](p, fmt.Sprintf("location.hash = %s", must(json.Marshal(hash))))
}

func (p *tab) downloaded(pattern string) []byte {
	p.t.Helper()
	var names []string
	eventually(p.t, "the download", func() bool {
		names = must(filepath.Glob(filepath.Join(p.downloads, pattern)))
		return len(names) == 1 && must(os.Stat(names[0])).Size() > 0
	})
	return must(os.ReadFile(names[0]))
}
