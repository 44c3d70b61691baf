package pipelines

import (
	"regexp"
	"strings"
	"testing"
)

var (
	inspectedProperty = regexp.MustCompile(`(?m)^  ([a-z0-9-]+) *: .*\n +flags: (.*)\n +(.*)`)
	inspectedDefault  = regexp.MustCompile(`Default: +(?:\d+, )?"?([^" ]+)`)
	typeNames         = strings.NewReplacer("Unsigned Integer", "uint", "Integer", "int", "Boxed pointer", "structure",
		`Default: "<  >"`, "array")
)

// inspectElements returns "TYPE DEFAULT" for each property of each element.
func inspectElements(s shell) map[string]map[string]string {
	elements := map[string]map[string]string{}
	for _, element := range regexp.MustCompile(`(?m)^  (\w+): `).FindAllStringSubmatch(s.run("gst-inspect-1.0 --plugin bayerunpack"), -1) {
		properties := map[string]string{}
		for _, property := range inspectedProperty.FindAllStringSubmatch(s.run("gst-inspect-1.0 "+element[1]), -1) {
			value, description := "none", typeNames.Replace(property[3])
			if match := inspectedDefault.FindStringSubmatch(description); match != nil && match[1] != "null" {
				value = match[1]
			}
			properties[property[1]] = strings.ToLower(strings.Trim(strings.Fields(description)[0], ".")) + " " + value
		}
		elements[element[1]] = properties
	}
	return elements
}

const (
	inputProperties = "stride uint 0, offset uint 0, comp1-offset int -1, crop-left int 0, crop-right int 0, crop-top int 0, " +
		"crop-bottom int 0, n-threads uint 1, stats structure none, white-level uint 65535, red-gain double 1, blue-gain double 1, "
	pictureProperties = "input-format string auto, black-level int -1, white-balance enum auto, color-matrix array none, "
)

// released has the name, type and default of each property that pipelines may rely on.
var released = map[string]string{
	"bayerunpack": inputProperties +
		"input-format string none, black-level uint 0, white-balance enum manual, gain double 1, gamma double 1",
	"bayerconvert": inputProperties + pictureProperties + "gain double 1, gamma double 0, method enum edge",
	"dngenc":       inputProperties + pictureProperties + "packed boolean false, camera-model string none",
	"rawbayerparse": "format string none, width int 0, height int 0, framerate fraction 25/1, stride uint 0, offset uint 0, " +
		"file-offset uint 0, frame-size uint 0, comp1-offset int -1",
	"bayerpack":    "stride uint 0",
	"v4l2bayersrc": "device string /dev/video0, configure-graph boolean true, auto-exposure boolean false, extra-controls structure none",
}

func TestReleasedPropertiesStay(t *testing.T) {
	t.Parallel()
	elements := inspectElements(newShell(t))
	for element, properties := range released {
		for _, property := range strings.Split(properties, ", ") {
			if name, want, _ := strings.Cut(property, " "); elements[element][name] != want {
				t.Errorf("%s's %s is %q, want %q", element, name, elements[element][name], want)
			}
		}
	}
	if len(elements) != len(released) {
		t.Errorf("the plugin has %d elements, and %d are listed", len(elements), len(released))
	}
}

func TestPluginHasTheProjectsVersion(t *testing.T) {
	t.Parallel()
	plugin, version := newShell(t).run("gst-inspect-1.0 --plugin bayerunpack"), strings.TrimSpace(read(t, root+"/element/VERSION"))
	if !regexp.MustCompile(`Version +` + version).MatchString(plugin) {
		t.Errorf("the version is not %s:\n%s", version, plugin)
	}
}

func TestAutoExposureWithoutACameraWarnsOnce(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, element := range []string{"bayerunpack", "bayerconvert", "dngenc"} {
		output := s.run("gst-launch-1.0 videotestsrc num-buffers=3 ! video/x-bayer ! " + element + " auto-exposure=true ! fakesink")
		if strings.Count(output, "WARNING") != 1 || !strings.Contains(output, "After v4l2bayersrc, set it on that element") {
			t.Errorf("%s:\n%s", element, output)
		}
	}
}
