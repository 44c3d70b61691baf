package pipelines

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

// Pipelines that need a camera are run by the camera tests.
func TestManualsPipelines(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob(root + "/docs/*.md")
	raw10 := unpack.Format{Order: unpack.RGGB, Depth: 10, Packing: unpack.CSI2}
	dump := scene.Dump{Frame: unpack.Frame{Format: raw10, Width: 1296, Height: 972, Stride: 1632}, Frames: 3}.Bytes()
	isCommand, ran := regexp.MustCompile(`^(gst-|examples/|bayerprobe )`), 0
	for _, page := range append(pages, root+"/README.md") {
		s := newShell(t)
		s.run(`ln -s "$ROOT"/testdata "$ROOT"/examples .`)
		s.write("dump.raw", dump)
		for _, line := range strings.Split(strings.ReplaceAll(read(t, page), "\\\n", ""), "\n") {
			if isCommand.MatchString(line) && !strings.Contains(line, "v4l2") {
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

var (
	inspectedProperty = regexp.MustCompile(`(?m)^  ([a-z0-9-]+) *: .*\n +flags: (.*)\n +(.*)`)
	inspectedDefault  = regexp.MustCompile(`Default: +(?:\d+, )?"?([^" ]+)`)
	documentedRow     = regexp.MustCompile("(?m)^\\| `([a-z0-9-]+)` \\| ([^|]*) \\| ([^|]*) \\|")
	typeNames         = strings.NewReplacer("Unsigned Integer", "uint", "Integer", "int", "Boxed pointer", "structure",
		`Default: "<  >"`, "array")
	borrowing = regexp.MustCompile(`It has every property of \[bayerunpack\]\S*( but [^.]*)?`)
	inherited = []string{"name", "parent", "qos", "blocksize", "do-timestamp", "num-buffers", "typefind",
		"automatic-eos", "disable-passthrough"}
)

// documentedProperties returns the name, type and default of each, sorted.
func documentedProperties(page, element string) (properties []string) {
	_, section, _ := strings.Cut(page, "\n## "+element+"\n")
	section, _, _ = strings.Cut(section, "\n##")
	for _, row := range documentedRow.FindAllStringSubmatch(section, -1) {
		properties = append(properties, row[1]+" "+row[2]+" "+strings.Trim(row[3], "`"))
	}
	if borrowed := borrowing.FindStringSubmatch(section); borrowed != nil {
		for _, property := range documentedProperties(page, "bayerunpack") {
			if name := "`" + strings.Fields(property)[0] + "`"; !strings.Contains(borrowed[1], name) && !strings.Contains(section, "| "+name+" |") {
				properties = append(properties, property)
			}
		}
	}
	slices.Sort(properties)
	return properties
}

func TestElementsPageAgreesWithInspect(t *testing.T) {
	t.Parallel()
	s, page := newShell(t), read(t, root+"/docs/elements.md")
	plugin := s.run("gst-inspect-1.0 --plugin bayerunpack")
	if version := strings.TrimSpace(read(t, root+"/element/VERSION")); !regexp.MustCompile(`Version +` + version).MatchString(plugin) {
		t.Errorf("the version is not %s:\n%s", version, plugin)
	}
	elements := regexp.MustCompile(`(?m)^  (\w+): `).FindAllStringSubmatch(plugin, -1)
	if len(elements) != strings.Count(page, "\n## ") {
		t.Errorf("the page's sections are not the plugin's %d elements", len(elements))
	}
	for _, element := range elements {
		var inspected []string
		for _, property := range inspectedProperty.FindAllStringSubmatch(s.run("gst-inspect-1.0 "+element[1]), -1) {
			if slices.Contains(inherited, property[1]) {
				continue
			}
			value, description := "none", typeNames.Replace(property[3])
			if match := inspectedDefault.FindStringSubmatch(description); match != nil && match[1] != "null" {
				value = match[1]
			}
			kind := strings.ToLower(strings.Trim(strings.Fields(description)[0], "."))
			inspected = append(inspected, property[1]+" "+kind+" "+value)
		}
		documented := documentedProperties(page, element[1])
		slices.Sort(inspected)
		if len(inspected) == 0 || !slices.Equal(inspected, documented) {
			t.Errorf("%s has\n%q\nbut the page says\n%q", element[1], inspected, documented)
		}
	}
}
