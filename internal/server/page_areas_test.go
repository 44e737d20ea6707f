//go:build !race

package server

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/whither-infer/whither/models"
)

// fillArea gives the shape that was just drawn a name and a rule of some kind, and saves it.
func (p *tab) fillArea(name, kind string) {
	p.t.Helper()
	p.see(`document.activeElement.id === 'area-name'`)
	evaluate[bool](p, fmt.Sprintf(`(kind => { kind.value = %q; return kind.dispatchEvent(new Event('change')) })(document.getElementById('area-kind'))`, kind))
	p.do(chromedp.KeyEvent(name + "\r"))
}

func TestPageSeesAnAlertComeAndGo(t *testing.T) {
	const name = `<b>a/b?</b> "x"`
	s := serve(t, Config{Site: compile(hall), Name: "hall"})
	p := openPage(s, s.url)
	p.see(`text('in-view') === '0 in view' && document.getElementById('alerts').hidden`)
	p.click("[value=area]")
	p.drag(12, 6, 14, 6)
	p.fillArea(name, "entry")
	p.see(fmt.Sprintf(`document.querySelector('#area-list .name')?.textContent === %q && document.getElementById('alerts-none').checkVisibility()`, name))

	walkTo := func(from, to int) {
		for n := from; n < to; n++ {
			s.frame(fmt.Sprintf(`{"rows": [{"id": "<i>e</i>", "t": %g, "x": %g, "y": 6}]}`, float64(n)/2, min(4+0.65*float64(n), 18)))
		}
	}
	walkTo(0, 8)
	p.see(fmt.Sprintf(`document.querySelector('#alert-list .raised')?.textContent.startsWith(%q)`, "<i>e</i> will enter "+name))
	p.see(`text('alerts-count') === '1 raised' && document.title.startsWith('(1)') && document.querySelector('#area-list .alarmed')`)

	walkTo(8, 12)
	p.click("#alert-list .raised button")
	p.see(fmt.Sprintf(`text('asked') === 'Where is <i>e</i> going?' && chance(%q) > 90`, "Inside "+name))
	p.see(`document.querySelector('#area-list .now').textContent === '1'`)

	walkTo(12, 28)
	p.see(`document.querySelector('#alert-list .cleared')?.textContent.includes('has left')`)
	p.see(`!document.querySelector('#alert-list .raised, #area-list .alarmed') && document.title.startsWith('hall')`)
	p.see(`!document.querySelector('#alert-list :is(b, i), #area-list .name *')`)

	// The YAML to copy is the area that the server watches.
	copied := compile(hall + evaluate[string](p, `document.getElementById('areas-yaml').value`)).Scenario().Areas
	if got, want := encodeAreas(copied), encodeAreas(s.site().Scenario().Areas); got != want {
		t.Errorf("the YAML has %s, and the server %s", got, want)
	}

	p.click("[value=erase]")
	p.drag(12, 6, 12, 6)
	p.see(`document.getElementById('areas').hidden`)
	if areas := s.site().Scenario().Areas; len(areas) > 0 {
		t.Errorf("the server still watches %v", areas)
	}
	p.checkFaults()
}

func encodeAreas(areas []models.Area) string { return string(must(json.Marshal(areas))) }

func TestPageTriesAnAreaOnAReplay(t *testing.T) {
	s := serve(t, Config{Site: compile(hall), Name: "hall"})
	p := openPage(s, s.url)
	p.see(`text('in-view') === '0 in view'`)
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{writeFile(t, filepath.Join(t.TempDir(), "three.parquet"), parquetOfThree())}))
	p.see(`text('replay-clock') === '0:01 / 0:01'`)
	p.click("[value=area]")
	clickCorners := func(corners ...[2]float64) {
		for _, c := range append(corners, corners[0]) {
			p.drag(c[0], c[1], c[0], c[1])
		}
	}

	// A refused shape can be drawn again, and the name stays.
	clickCorners([2]float64{1, 4}, [2]float64{9, 11}, [2]float64{9, 4}, [2]float64{1, 10})
	p.fillArea("lobby", "entry")
	p.see(`text('area-fault').includes('crosses itself')`)
	clickCorners([2]float64{1, 4}, [2]float64{9, 4}, [2]float64{9, 11}, [2]float64{1, 11})
	p.click("#area-form .primary")
	p.see(`document.querySelector('#area-list .now')?.textContent === '2'`)
	p.see(`['b', 'c'].every(id => text('alerts-box').includes(id + ' is inside lobby')) && !text('alerts-box').includes('a is inside')`)
	if areas := s.site().Scenario().Areas; len(areas) > 0 {
		t.Errorf("a trial reached the live crowd: %v", areas)
	}

	p.click(`[aria-label="Watch live: lobby"]`)
	p.see(`!text('area-list').includes('Watch live')`)
	if areas := s.site().Scenario().Areas; len(areas) != 1 || len(areas[0].Area) != 4 {
		t.Errorf("the server watches %v", areas)
	}
	p.checkFaults()
}

// The map can change its size at any moment, and a pointer that stays still must draw no circle.
func TestPageKeepsTheMapStillUnderAClick(t *testing.T) {
	const pointer = `window.point = name => {
		const map = document.getElementById('map'), {x, y, width} = map.getBoundingClientRect();
		return map.dispatchEvent(new PointerEvent(name, {pointerId: 1, clientX: x + 0.2 * width, clientY: y + 120}));
	};`
	const afterAFrame = `requestAnimationFrame(() => requestAnimationFrame(() => window.drawn = true))`

	s := serve(t, Config{Site: compile(hall), Name: "hall"})
	p := openPage(s, s.url)
	p.see(`text('in-view') === '0 in view'`)
	p.click("[value=area]")

	// The press comes after the map has shrunk, and before the browser has drawn it again.
	evaluate[bool](p, pointer+`document.getElementById('hint').style.height = '300px';`+afterAFrame+`; point('pointerdown')`)
	p.see(`window.drawn`)
	if !evaluate[bool](p, `point('pointermove'); point('pointerup'); document.getElementById('area-form').hidden`) {
		t.Error("a click drew a circle")
	}
	p.checkFaults()
}

func TestPageMarksDroppedAndDoubtedAlerts(t *testing.T) {
	s := serve(t, Config{Site: compile(hall + "areas: [{name: pit, at: [12, 6], radius: 2, alerts: [{within: 5}]}, {name: lane, at: [7, 2], radius: 1, alerts: [{within: 5}]}]"), Name: "hall"})
	p := openPage(s, s.url)
	p.see(`document.getElementById('alerts-none').checkVisibility() && !document.querySelector('#area-list button')`)

	const people = 130
	var rows []string
	for id := range people {
		rows = append(rows, fmt.Sprintf(`{"id": "%d", "t": 0, "x": 12, "y": %g}`, id, 5+2*float64(id)/people))
	}
	s.frame(`{"rows": [` + strings.Join(rows, ",") + `]}`)
	standing := s.crowd.Alerts()
	if standing.Dropped == 0 {
		t.Fatalf("%d alerts are no flood", len(standing.Alerts))
	}
	p.see(fmt.Sprintf(`text('alerts-count').replaceAll(',', '').endsWith('50 shown · %d dropped')`, standing.Dropped))

	// No one walks at 7 m/s.
	for n := range 5 {
		s.frame(fmt.Sprintf(`{"rows": [{"id": "runner", "t": %g, "x": %g, "y": 2}]}`, 0.2*float64(n), 1+1.4*float64(n)))
	}
	p.see(`document.querySelector('#alert-list .doubted')?.textContent.includes('not trusted')`)
	p.checkFaults()
}
