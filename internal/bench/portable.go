//go:build unix

package main

import "os"

// portableBaseEnv may name the build of baseEnv, made with CGO_ENABLED=0 and the tag purego.
const portableBaseEnv = "WHITHER_PORTABLE_BASE"

// portable times the build that has neither cgo nor assembly.
func (b *bench) portable() {
	const seeds = 9
	execute(nil, "env", "CGO_ENABLED=0", "go", "build", "-tags", "purego", "-o", b.path("portable"), "./cmd/whither")
	programs := []string{b.path("portable"), os.Getenv(portableBaseEnv)}
	later := crowdFile("later.csv")

	for i, usual := range b.builds() {
		if programs[i] == "" {
			continue
		}
		by := build{name: usual.name + ", portable", file: programs[i]}
		b.cost("fit on the tutorial, "+by.name, b.fitTutorial(by, 3))
		for _, name := range []string{"one-door", "meeting-late"} {
			r := inferWith(by.file, seeds, name)
			b.cost(name+", "+by.name, result{seconds: r.median(), mb: r.mb})
		}
		if later != "" {
			b.timeFrames(by, b.crowdSite(usual), load{people: 1000, frames: 60, forecast: 4, backend: "auto"}, readTracks(later))
		}
	}
}
