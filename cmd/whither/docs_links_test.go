package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const repository = "../.."

var (
	fenced   = regexp.MustCompile("(?ms)^```.*?^```")
	link     = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading  = regexp.MustCompile(`(?m)^#+ (.*)`)
	mention  = regexp.MustCompile(`docs/[\w/-]+\.md`)
	unlinked = regexp.MustCompile(`[^\pL\pN _-]`) // what a heading's anchor leaves out
)

// sourceFiles returns the text of the repository's files that have some endings.
func sourceFiles(t *testing.T, endings ...string) map[string]string {
	texts := map[string]string{}
	err := filepath.WalkDir(repository, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Name() == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		if !slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(path, ending) }) {
			return nil
		}
		data, err := os.ReadFile(path)
		texts[path] = string(data)
		return err
	})
	if err != nil || len(texts) == 0 {
		t.Fatalf("%d files end in %v: %v", len(texts), endings, err)
	}
	return texts
}

func anchors(page string) (all []string) {
	for _, found := range heading.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
		words := unlinked.ReplaceAllString(strings.ToLower(found[1]), "")
		all = append(all, strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

func TestEveryLinkOfTheDocsLeadsSomewhere(t *testing.T) {
	pages := sourceFiles(t, ".md")
	linked := map[string]bool{}
	for path, page := range pages {
		for _, found := range link.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
			name, anchor, _ := strings.Cut(found[1], "#")
			target := path
			if name != "" {
				target = filepath.Join(filepath.Dir(path), name)
				linked[target] = true
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s: %v", path, found[1], err)
			} else if anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s links to %s, which is no heading", path, found[1])
			}
		}
	}

	for path := range pages {
		if filepath.Base(path) != "README.md" && !linked[path] {
			t.Errorf("no page links to %s", path)
		}
	}
}

func TestEveryPageThatTheCodeNamesExists(t *testing.T) {
	for path, text := range sourceFiles(t, ".go", ".py", ".sh", ".yml", ".service", "Dockerfile", "Makefile") {
		if strings.HasSuffix(path, "release_test.go") { // which makes up its own
			continue
		}
		for _, page := range mention.FindAllString(text, -1) {
			if _, err := os.Stat(filepath.Join(repository, page)); err != nil {
				t.Errorf("%s names %s: %v", path, page, err)
			}
		}
	}
}
