package web

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/station"
	"github.com/springbench/springbench/cmd/springbench/internal/store"
)

// openWithPlan opens the batch B of a number of example discs, with steps that are given as in a plan file.
func (c client) openWithPlan(steps string, count int, where acceptance.Place) {
	c.tb.Helper()
	c.post("plans", store.SavedPlan{Name: "plan", Text: "spring = '" + disc + "'\nstep = [" + steps + "]"}).ok()
	c.start(order{Batch: "B", Plan: "plan", Count: &count, Where: where})
}

const oneToAFixture = `{kind = "setting", places = 1}, {kind = "force"}`

func (c client) fixturesRunning() (running int) {
	for _, task := range decode[standing](c.get("batch", "batch", "B")).Tasks {
		if task.Action == acceptance.Release {
			running++
		}
	}
	return running
}

func TestADoubledClampStartsOneFixture(t *testing.T) {
	t.Parallel()
	var uptimeMS atomic.Int64
	now := func() acceptance.Moment { return acceptance.Moment{UnixMS: 1, Boot: "only", UptimeMS: uptimeMS.Load()} }
	c := startBench(t, setup{now: now}).anyone()
	c.openWithPlan(oneToAFixture, 4, acceptance.InFixture)
	c.finish("B")
	clamp := func(number int) response {
		return c.post("entries", workDone{"B", []work{{Clamped: &acceptance.Clamped{Number: number}}}})
	}
	var together sync.WaitGroup
	for range 4 {
		together.Go(func() { clamp(0) })
	}
	together.Wait()
	if running := c.fixturesRunning(); running != 1 {
		t.Fatalf("four requests at once have started %d fixtures", running)
	}
	clamp(2).ok()
	clamp(2).refused(http.StatusBadRequest, "invalid")
	uptimeMS.Add(2000 - 1)
	clamp(0).refused(http.StatusBadRequest, "invalid")
	uptimeMS.Add(1)
	clamp(0).ok()
	if running := c.fixturesRunning(); running != 3 {
		t.Errorf("%d fixtures are running, want 3", running)
	}
}

// firstFormat unpacks the released database, without its users. Its batch "clamped" was closed in a fixture before
// this machine last started.
func firstFormat(t *testing.T) string {
	dir := t.TempDir()
	packed := must(gzip.NewReader(bytes.NewReader(must(os.ReadFile("../store/testdata/format-1.db.gz")))))
	check(t, os.WriteFile(filepath.Join(dir, "springbench.db"), must(io.ReadAll(packed)), 0o600))
	db := must(store.Open(dir))
	for _, user := range must(db.Users()) {
		check(t, db.DeleteUser("test", user.Name))
	}
	check(t, db.Close())
	return dir
}

func TestPageAfterARestart(t *testing.T) {
	t.Parallel()
	data := firstFormat(t)
	// A station that is halted and then ends leaves its fault behind.
	t.Run("before", func(t *testing.T) {
		c := startBench(t, setup{data: data, speed: 15}).anyone()
		c.startHold("held")
		c.post("halt", "").ok()
		c.await(station.Faulted)
	})
	b := startBench(t, setup{data: data})
	p := openPage(t, b, "ru")
	p.read("#fault h1", "Заторможен оператором")
	p.until("/^[^a-z]+$/.test(document.querySelector('#fault .detail').textContent)")
	p.tap("#recover")
	p.see("body[data-state=idle]")

	p.visit("#/work?batch=clamped")
	p.read("#corrected summary", "пределы были исправлены")
	p.until("/0[.,]84/.test(document.querySelector('#corrected ul').textContent)")
	p.see("#unproved")
	p.until("document.querySelector('#release').hidden && !document.querySelector('.countdown')")
	p.tap("#time-confirmed")
	p.tap("#release")
	p.see("#resume")
	p.read("#screen", "local")
	p.tap("#resume")
	p.see("#answer")
	p.tap("#stop")
	p.tap("#corrected summary")
}

func TestPageWarnsOfAHotRigOnEveryScreen(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{speed: 2000})
	script := b.anyone()
	script.openWithPlan(`{kind = "hold", duration = "500h", temperature_c = 150}`, 1, acceptance.OnRig)
	p := openPage(t, b, "en")
	p.see("#take")
	p.until("document.querySelector('#hot').hidden")
	script.load()
	eventually(t, "the hold", func() bool { return b.station.State().HeldS > 0 })
	script.post("stop", "").ok()
	script.await(station.Idle)
	for _, screen := range []string{"history", "run"} {
		p.visit("#/" + screen)
		p.see("#screen." + screen)
		p.read("#hot:not([hidden])", "The rig is hot: 1")
	}
}

func TestPageClampsAndConfirmsOneAtATime(t *testing.T) {
	t.Parallel()
	b := startBench(t, setup{})
	script := b.anyone()
	script.openWithPlan(`{kind = "operation", instruction = "wash"}, {kind = "operation", instruction = "dry"},`+
		oneToAFixture, 2, acceptance.InFixture)
	script.finish("B")
	p := openPage(t, b, "en")
	// Every entry reaches the station twice, as over a network that repeats a request.
	evaluate[bool](p, `(() => {
		const once = fetch;
		window.fetch = async (url, options) => {
			const first = await once(url, options);
			if (url.endsWith('entries')) await once(url, options);
			return first;
		};
		return true;
	})()`)
	p.visit("#/work?batch=B")
	for _, instruction := range []string{"Wash", "Dry"} {
		p.read(".confirm", instruction)
		p.tap("#confirm")
	}
	p.see("#resume")
	script.post("run", batchName{"B"}).ok()
	script.finish("B")
	p.tap(`#clamp[data-fixture="1"]`)
	p.see(`#clamp[data-fixture="2"]`)
	if running := script.fixturesRunning(); running != 1 {
		t.Errorf("one tap has started %d fixtures", running)
	}
}
