package pipelines

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

func manualPages() []string {
	pages, _ := filepath.Glob(root + "/docs/*.md")
	return append(pages, root+"/README.md")
}

// linesOf joins the lines of a command.
func linesOf(t *testing.T, page string) []string {
	return strings.Split(strings.ReplaceAll(read(t, page), "\\\n", ""), "\n")
}

// Pipelines that need a camera, or a sender, are run by the camera tests and in start_test.go.
func TestManualsPipelines(t *testing.T) {
	t.Parallel()
	raw10 := unpack.Format{Order: unpack.RGGB, Depth: 10, Packing: unpack.CSI2}
	dump := scene.Dump{Frame: unpack.Frame{Format: raw10, Width: 1296, Height: 972, Stride: 1632}, Frames: 3}.Bytes()
	isCommand, needsMore, ran := regexp.MustCompile(`^(gst-|examples/|bayerprobe )`), regexp.MustCompile(`v4l2|udpsrc`), 0
	for _, page := range manualPages() {
		s := newShell(t)
		s.run(`ln -s "$ROOT"/testdata "$ROOT"/examples .`)
		s.write("dump.raw", dump)
		for _, line := range linesOf(t, page) {
			if isCommand.MatchString(line) && !needsMore.MatchString(line) {
				if output := s.run(strings.ReplaceAll(line, "autovideosink", "fakesink")); strings.Contains(output, "WARNING") {
					t.Errorf("%s\n%s", line, output)
				}
				ran++
			}
		}
	}
	if ran < 5 {
		t.Errorf("only %d commands were found", ran)
	}
}

// This holds for the pipelines that are not run, and for parts of pipelines.
func TestManualSetsOnlyPropertiesThatExist(t *testing.T) {
	t.Parallel()
	elements, checked := inspectElements(newShell(t)), 0
	use := regexp.MustCompile("(\\w+)((?: +[a-z0-9-]+=[^ `]+)+)")
	for _, page := range manualPages() {
		for _, match := range use.FindAllStringSubmatch(strings.Join(linesOf(t, page), "\n"), -1) {
			properties, isOurs := elements[match[1]]
			for _, setting := range strings.Fields(match[2]) {
				if name, _, _ := strings.Cut(setting, "="); isOurs && properties[name] == "" {
					t.Errorf("%s has %q, but %s has no %s", page, match[0], match[1], name)
				}
			}
			if isOurs {
				checked++
			}
		}
	}
	if checked < 10 {
		t.Errorf("only %d uses were found", checked)
	}
}

func TestManualsLinksLead(t *testing.T) {
	link, heading := regexp.MustCompile(`\]\(([^)#]*)#?([^)]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor := regexp.MustCompile(`[^a-z0-9 -]`)
	for _, page := range manualPages() {
		for _, match := range link.FindAllStringSubmatch(read(t, page), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if isInstalled() && filepath.Ext(target) != ".md" {
				continue // only the manual is staged
			}
			text, found := read(t, target), match[2] == ""
			for _, title := range heading.FindAllStringSubmatch(text, -1) {
				found = found || strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == match[2]
			}
			if !found {
				t.Errorf("%s links to %s, which has no such heading", page, match[0])
			}
		}
	}
}
