version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, misspell, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    misspell:
      ignore-rules: [mosquitto] # the broker's name
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    depguard:
      # The import table of docs/how/architecture.md. The longer prefix wins.
      rules:
        planner:
          list-mode: lax
          files: ["**/planner/**", "!**/internal/asmgen/**"]
          deny: [{pkg: &ours github.com/whither-infer/whither/, desc: &table "see the import table in docs/how/architecture.md"}]
          allow: [&planner github.com/whither-infer/whither/planner]
        mh:
          list-mode: lax
          files: ["**/mh/**"]
          deny: &deny [{pkg: *ours, desc: *table}]
          allow: [&mh github.com/whither-infer/whither/mh]
        proposals:
          list-mode: lax
          files: ["**/proposals/**"]
          deny: *deny
          allow: [*mh, &proposals github.com/whither-infer/whither/proposals]
        datagen:
          list-mode: lax
          files: ["**/datagen/**"]
          deny: *deny
          allow: [*proposals, &datagen github.com/whither-infer/whither/datagen]
        train:
          list-mode: lax
          files: ["**/train/**"]
          deny: *deny
          allow: [*datagen, *proposals, &sgemm github.com/whither-infer/whither/internal/sgemm, &train github.com/whither-infer/whither/train]
        runtime:
          list-mode: lax
          files: ["**/runtime/**"]
          deny:
            - {pkg: *ours, desc: *table}
            - &graph {pkg: gorgonia.org/gorgonia, desc: a program that only infers must not link Gorgonia's graph}
          allow: [*proposals, *sgemm, &runtime github.com/whither-infer/whither/runtime]
        models:
          list-mode: lax
          files: ["**/models/**", "!**/models/fit/**", "!**/models/learn/**", "!**/models/internal/journal/**"]
          deny:
            - {pkg: *ours, desc: *table}
            - *graph
            - {pkg: gonum.org/v1/plot, desc: a program that only infers must not link the plotting library}
          allow: [*planner, *mh, *proposals, *datagen, *runtime, *sgemm, github.com/whither-infer/whither/internal/fastmath, github.com/whither-infer/whither/internal/prefetch, &parallel github.com/whither-infer/whither/internal/parallel, &models github.com/whither-infer/whither/models]
        fit: # these tune a site's network and write files, so they alone of models may train
          list-mode: lax
          files: ["**/models/fit/**", "**/models/learn/**", "**/models/internal/journal/**"]
          deny: *deny
          allow: [*planner, *mh, *proposals, *datagen, *runtime, *train, *models, *parallel, github.com/whither-infer/whither/internal/atomicfile]
        # The parts of models, in the order of docs/how/architecture.md. None may import models itself.
        document:
          list-mode: lax
          files: ["**/models/internal/document/**"]
          deny: &upwards [{pkg: github.com/whither-infer/whither/models, desc: *table}]
        fault:
          list-mode: lax
          files: ["**/models/internal/fault/**"]
          deny: *upwards
          allow: [&document github.com/whither-infer/whither/models/internal/document, &warning github.com/whither-infer/whither/models/warning]
        track:
          list-mode: lax
          files: ["**/models/internal/track/**"]
          deny: *upwards
        pace:
          list-mode: lax
          files: ["**/models/internal/pace/**"]
          deny: *upwards
          allow: [&track github.com/whither-infer/whither/models/internal/track]
        stays:
          list-mode: lax
          files: ["**/models/internal/stays/**"]
          deny: *upwards
          allow: [*track, *warning]
        clean:
          list-mode: lax
          files: ["**/models/internal/clean/**"]
          deny: *upwards
          allow: [*track, &pace github.com/whither-infer/whither/models/internal/pace, *warning]
        tracks:
          list-mode: lax
          files: ["**/models/tracks/**"]
          deny: *upwards
          allow: [*track, *pace, *warning, &clean github.com/whither-infer/whither/models/internal/clean, &tracks github.com/whither-infer/whither/models/tracks]
        cloud:
          list-mode: lax
          files: ["**/models/internal/cloud/**"]
          deny: *upwards
        mapid:
          list-mode: lax
          files: ["**/models/internal/mapid/**"]
          deny: *upwards
        floorplan:
          list-mode: lax
          files: ["**/models/internal/floorplan/**"]
          deny: *upwards
        prior:
          list-mode: lax
          files: ["**/models/internal/prior/**"]
          deny: *upwards
          allow: [*document, &fault github.com/whither-infer/whither/models/internal/fault, *tracks]
        area:
          list-mode: lax
          files: ["**/models/internal/area/**"]
          deny: *upwards
          allow: [*fault, &prior github.com/whither-infer/whither/models/internal/prior]
        alert:
          list-mode: lax
          files: ["**/models/internal/alert/**"]
          deny: *upwards
          allow: [&area github.com/whither-infer/whither/models/internal/area]
        newcomers:
          list-mode: lax
          files: ["**/models/internal/newcomers/**"]
          deny: *upwards
        gait:
          list-mode: lax
          files: ["**/models/internal/gait/**"]
          deny: *upwards
          allow: [*fault, *tracks, *prior]
        motion:
          list-mode: lax
          files: ["**/models/internal/motion/**"]
          deny: *upwards
          allow: [*fault, *tracks, *warning, *prior, &gait github.com/whither-infer/whither/models/internal/gait]
        people:
          list-mode: lax
          files: ["**/models/internal/people/**"]
          deny: *upwards
          allow: [*tracks, *gait, &cloud github.com/whither-infer/whither/models/internal/cloud]
        cutoff:
          list-mode: lax
          files: ["**/models/internal/cutoff/**"]
          deny: *upwards
          allow: [*track, *pace, github.com/whither-infer/whither/models/internal/people]
        mixture:
          list-mode: lax
          files: ["**/models/internal/mixture/**"]
          deny: *upwards
          allow: [*fault, *tracks, *prior, *gait, &motion github.com/whither-infer/whither/models/internal/motion]
        neural:
          list-mode: lax
          files: ["**/models/internal/neural/**"]
          deny: *upwards
          allow: [*fault, *tracks, *prior, *gait, *motion, &mixture github.com/whither-infer/whither/models/internal/mixture]
        travel:
          list-mode: lax
          files: ["**/models/internal/travel/**"]
          deny: *upwards
          allow: [*fault, *tracks, *prior, *gait, *motion, *mixture, &neural github.com/whither-infer/whither/models/internal/neural]
        screen:
          list-mode: lax
          files: ["**/models/internal/screen/**"]
          deny: *upwards
          allow: [*fault, *tracks, *prior, *gait, *motion, *mixture, *neural, &travel github.com/whither-infer/whither/models/internal/travel]
        itinerary:
          list-mode: lax
          files: ["**/models/internal/itinerary/**"]
          deny: *upwards
          allow: [*fault, *tracks, *prior, *gait, *motion, *mixture, *neural, *travel, &screen github.com/whither-infer/whither/models/internal/screen]
        filter:
          list-mode: lax
          files: ["**/models/internal/filter/**"]
          deny: *upwards
          allow: [*fault, *tracks, *prior, *gait, *motion, *mixture, *neural, *travel, *screen]
        ask:
          list-mode: lax
          files: ["**/models/internal/ask/**"]
          deny: *upwards
          allow: [*fault, *tracks]
        answer:
          list-mode: lax
          files: ["**/models/internal/answer/**"]
          deny: *upwards
          allow: [*warning, *area, &ask github.com/whither-infer/whither/models/internal/ask]
        marks:
          list-mode: lax
          files: ["**/models/internal/marks/**"]
          deny: *upwards
          allow: [*warning, *ask]
        journal:
          list-mode: lax
          files: ["**/models/internal/journal/**"]
          deny: *upwards
          allow: [*tracks]
        crowd:
          list-mode: lax
          files: ["**/models/internal/crowd/**"]
          deny: *upwards
          allow: [github.com/whither-infer/whither/models/internal/stays, *fault, *tracks, *warning, *area, github.com/whither-infer/whither/models/internal/alert, github.com/whither-infer/whither/models/internal/newcomers,
            *clean, *ask, &answer github.com/whither-infer/whither/models/internal/answer, &marks github.com/whither-infer/whither/models/internal/marks]
        world:
          list-mode: lax
          files: ["**/models/internal/world/**"]
          deny: *upwards
          allow: [*document, *fault, *tracks, *warning, *pace, *prior, *area, *gait, *motion, *ask, &mapid github.com/whither-infer/whither/models/internal/mapid]
        exact:
          list-mode: lax
          files: ["**/models/internal/exact/**", "!$test"]
          deny: *upwards
          allow: [*document, *fault, *warning, *cloud, *mapid, *prior, *area, *gait, *motion, *mixture, *neural, *travel, *screen, *ask, *answer,
            github.com/whither-infer/whither/models/internal/itinerary, github.com/whither-infer/whither/models/internal/filter, &world github.com/whither-infer/whither/models/internal/world]
        sitenet:
          list-mode: lax
          files: ["**/models/internal/sitenet/**"]
          deny: *upwards
          allow: [*fault, *warning, *mapid, *area, *motion, *ask, *answer, *marks, *world, &people github.com/whither-infer/whither/models/internal/people]
        randomsite:
          list-mode: lax
          files: ["**/models/internal/randomsite/**"]
          deny: *upwards
          allow: [*prior, *ask, *world, *people, github.com/whither-infer/whither/models/warning, github.com/whither-infer/whither/models/internal/gait, github.com/whither-infer/whither/models/internal/motion, github.com/whither-infer/whither/models/internal/floorplan, github.com/whither-infer/whither/models/internal/exact, github.com/whither-infer/whither/models/internal/sitenet]
formatters:
  enable: [gofmt]
