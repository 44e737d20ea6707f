// The browser's driver is slow to compile a second time, and the load test looks for the service's races.
//go:build !race

package server

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/whither-infer/whither/planner"
)

// tab is the page, open in headless Chromium.
type tab struct {
	*service
	ctx context.Context
}

func openPage(s *service, url string) *tab {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.t.Context()), 3*patience)
	s.t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program(s.t, "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")), chromedp.DisableGPU, chromedp.WindowSize(1100, 800), chromedp.StartTimeout(patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("force-prefers-reduced-motion", true))...)
	s.t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	s.t.Cleanup(cancel)
	p := &tab{s, ctx}
	p.do(chromedp.Navigate(url))
	evaluate[bool](p, `window.faults = [];
		for (const name of ['error', 'unhandledrejection', 'securitypolicyviolation']) {
			addEventListener(name, e => faults.push(String(e.message ?? e.reason ?? e.violatedDirective)));
		}
		window.text = id => document.getElementById(id).textContent;
		window.chance = name => parseInt([...document.querySelectorAll('#bars li')]
			.find(li => li.firstChild.textContent === name)?.children[1].textContent.replace(/[<>]/, ''));
		true`)
	return p
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

func evaluate[T any](p *tab, script string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script))
	if err != nil {
		p.t.Fatal(err)
	}
	return value
}

// see waits until the page is at rest and a condition holds.
func (p *tab) see(condition string) {
	p.t.Helper()
	defer func() {
		if p.t.Failed() {
			p.t.Log(evaluate[string](p, "document.body.innerText + '\\n' + faults"))
		}
	}()
	eventually(p.t, condition, func() bool {
		return evaluate[bool](p, fmt.Sprintf(`document.getElementById('answer').ariaBusy !== 'true' && Boolean(%s)`, condition))
	})
}

// mapBox returns the left, top, width and height of the map's canvas.
func (p *tab) mapBox() [4]float64 {
	return evaluate[[4]float64](p, `(r => [r.x, r.y, r.width, r.height])(document.getElementById('map').getBoundingClientRect())`)
}

// firstScale returns the pixels to a unit at which the whole map fits.
func (p *tab) firstScale() float64 {
	const margins = 12
	box, bounds := p.mapBox(), p.site().Layout().Bounds
	return min((box[2]-margins)/bounds.Width(), (box[3]-margins)/bounds.Height())
}

// drag moves the mouse from one place on the map, as it is first shown, to another, with its button down.
func (p *tab) drag(x0, y0, x1, y1 float64) {
	p.t.Helper()
	box := p.mapBox()
	bounds := p.site().Layout().Bounds
	scale := p.firstScale()
	at := func(f float64) (u, v float64) {
		q := planner.Point{X: x0, Y: y0}.Lerp(planner.Point{X: x1, Y: y1}, f).Sub(bounds.At(0.5, 0.5)).Scale(scale)
		return box[0] + box[2]/2 + q.X, box[1] + box[3]/2 - q.Y
	}
	u, v := at(0)
	p.do(chromedp.MouseEvent(chromedp.MousePressed, u, v, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	for step := 1.0; step <= 4; step++ {
		u, v = at(step / 4)
		p.do(chromedp.MouseEvent(chromedp.MouseMoved, u, v, chromedp.ButtonLeft))
	}
	p.do(chromedp.MouseEvent(chromedp.MouseReleased, u, v, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

func (p *tab) click(selector string) { p.do(chromedp.Click(chromedp.CSS(selector))) }

func (p *tab) checkFaults() {
	if faults := evaluate[[]string](p, "faults"); len(faults) > 0 {
		p.t.Errorf("the page had errors: %q", faults)
	}
}

// proxy runs nginx in front of a server, as docs/reference/operating.md configures it, and returns its URL.
func (s *service) proxy() (url string, stop func()) {
	_, block, _ := strings.Cut(string(must(os.ReadFile("../../docs/reference/operating.md"))), "```nginx\n")
	block, _, _ = strings.Cut(block, "```")
	addr, dir := freeAddress(), s.t.TempDir()
	block = strings.NewReplacer("listen 8000", "listen "+addr, "http://127.0.0.1:8080", s.url).Replace(block)
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		block += fmt.Sprintf("%s_temp_path %s;\n", kind, filepath.Join(dir, kind))
	}
	config := "daemon off; master_process off; pid nginx.pid; events {} http { access_log off;\n" + block + "}"
	return "http://" + addr, daemon(s.t, addr, "nginx", "-e", "stderr", "-p", dir, "-c", writeFile(s.t, filepath.Join(dir, "nginx.conf"), config))
}

func TestPageOfACrowdBehindNginx(t *testing.T) {
	s := serve(t, Config{Site: compile(hall), Name: "hall", Demo: true})
	url, stopProxy := s.proxy()
	p := openPage(s, url)
	p.see(`document.body.dataset.mode === 'simulated' && parseInt(text('in-view')) > 40`)

	p.click("[value=live]")
	for n := range 8 {
		s.frame(strings.Replace(crossing(n), `"e"`, `"<i>e</i>"`, 1))
	}
	p.see(`text('in-view') === '2 in view' && document.querySelector('#flow-bars b').textContent > 0.5`)
	p.drag(12.5, 6, 12.5, 6)
	p.see(`text('asked') === 'Where is <i>e</i> going?' && chance('<b>east</b>') > 50`)

	p.click("[value=destination]")
	p.drag(16, 10, 17, 10)
	p.see(`document.querySelectorAll('#flow-bars input')[4].value === 'Place 5'`)
	p.do(chromedp.SendKeys(chromedp.CSS("#flow-bars li:nth-child(5) input"), "b\r"))
	eventually(t, "the server has the new name", func() bool {
		s.edited.mu.Lock()
		defer s.edited.mu.Unlock()
		return strings.Contains(s.edited.entries[len(s.edited.entries)-1].site.Scenario().Destinations[4].Name, "b")
	})

	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{writeFile(t, filepath.Join(t.TempDir(), "three.csv"),
		"id,t,x,y\na,0,2,2\nb,0,2,6\nc,0,2,10\na,1,3,2\nb,1,3,6\nc,1,3,10\n")}))
	p.see(`text('replay-clock') === '0:01 / 0:01' && text('in-view') === '3 in view'`)

	p.click("[value=live]")
	stopProxy()
	p.see(`text('notice').startsWith('Stale') && document.body.classList.contains('stale')`)
	if p.checkFaults(); s.crowd.Len() != 2 {
		t.Errorf("the page left the live crowd with %d tracks", s.crowd.Len())
	}
}

func TestPage(t *testing.T) {
	s := serve(t, Config{Name: "fork", Workers: 2, Access: Access{Token: testToken}})
	p := openPage(s, s.url)
	click := p.click

	p.do(chromedp.SendKeys(chromedp.CSS("#token"), testToken+"\r"))
	p.see(`chance('<b>porch</b>') > 20 && chance('corner') < 5`) // it opens on the scene's track, and markup stays text

	p.drag(6, 3, 3.3, 7)
	p.see(`chance('corner') > 70`)
	p.drag(2, 5, 7, 5)
	p.see(`chance('inside') > 25 && chance('corner') < 5`)

	click("[value=wall]")
	p.drag(10, 4, 10, 6)
	p.see(`chance('inside') < 10 && chance('<b>porch</b>') > 70`)
	click("[value=erase]")
	p.drag(10, 5, 10, 5)
	p.see(`chance('inside') > 25`)

	path := filepath.Join(t.TempDir(), "walk.csv")
	if err := os.WriteFile(path, []byte("t,x,y\n0,6,9\n1,5,9\n2,4,9\n3,3,9\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{path}))
	p.see(`text('clock') === '3 s' && chance('corner') > 70 && text('file-note').startsWith('walk.csv')`)

	// Another client's track, with too short a budget to converge.
	s.expect(201, "PUT /v1/tracks/robot", `{"budget": "1ns"}`)
	click("#live button")
	s.expect(200, "POST /v1/tracks/robot/rows", `{"rows": [[0, 12, 2], [1, 12.7, 2.7]]}`)
	p.see(`text('clock') === '1 s' && text('flag') === 'Not converged' && !document.getElementById('flag').hidden`)

	p.checkFaults()
	for _, url := range evaluate[[]string](p, "performance.getEntriesByType('resource').map(r => r.name)") {
		if !strings.HasPrefix(url, s.url+"/") {
			t.Errorf("the page loaded %s", url)
		}
	}
}
