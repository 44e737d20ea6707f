package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var update = flag.Bool("update", false, "write the list of flags again")

const flagList = "../../docs/reference/flags.md"

func TestTheFlagListIsCurrent(t *testing.T) {
	want := listFlags(new(app).root())
	if *update {
		if err := os.WriteFile(flagList, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(flagList); err != nil || string(got) != want {
		t.Errorf("%s is out of date (%v); run go test ./cmd/whither -run FlagList -update", flagList, err)
	}
}

// sharedFrom is how many commands must have the very same flag for it to be listed only once.
const sharedFrom = 3

func listFlags(root *cobra.Command) string {
	users := map[string][]string{} // the commands that have each line
	var lines []string
	for _, c := range root.Commands() {
		for _, line := range flagLines(c.LocalNonPersistentFlags()) {
			if users[line] == nil {
				lines = append(lines, line)
			}
			users[line] = append(users[line], c.Name())
		}
	}

	var page strings.Builder
	page.WriteString("# Flags\n\nThis page is made from the command itself. [Commands](commands.md) says what each one reads and writes.\n")
	writeSection(&page, "Every command", "", flagLines(root.PersistentFlags()))
	for _, c := range root.Commands() {
		own := slices.DeleteFunc(flagLines(c.LocalNonPersistentFlags()), func(line string) bool { return len(users[line]) >= sharedFrom })
		writeSection(&page, c.Name(), c.Short+".", own)
	}

	page.WriteString("\n## Shared flags\n")
	shared := slices.DeleteFunc(lines, func(line string) bool { return len(users[line]) < sharedFrom })
	for len(shared) > 0 {
		commands := users[shared[0]]
		fmt.Fprintf(&page, "\nFor %s:\n\n", strings.Join(commands, ", "))
		var rest []string
		for _, line := range shared {
			if slices.Equal(users[line], commands) {
				page.WriteString(line)
			} else {
				rest = append(rest, line)
			}
		}
		shared = rest
	}
	return page.String()
}

func writeSection(page *strings.Builder, title, summary string, lines []string) {
	if len(lines) == 0 {
		return
	}
	fmt.Fprintf(page, "\n## %s\n\n", title)
	if summary != "" {
		page.WriteString(summary + "\n\n")
	}
	page.WriteString(strings.Join(lines, ""))
}

// flagLines returns an item of a list for each flag, in the words of --help.
func flagLines(flags *pflag.FlagSet) (lines []string) {
	for line := range strings.Lines(flags.FlagUsages()) {
		name, meaning, _ := strings.Cut(strings.TrimSpace(line), "  ")
		lines = append(lines, fmt.Sprintf("- `%s`: %s\n", name, strings.ReplaceAll(strings.TrimSpace(meaning), "$", `\$`)))
	}
	return lines
}
