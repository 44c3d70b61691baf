//go:build rig

package rig

import (
	"fmt"
	"regexp"
	"testing"
)

var sinkWidth = regexp.MustCompile(`bayerconvert0.GstPad:sink: caps = .*\bwidth=\(int\)(\d+)`)

// An imx219's modes are 3280x2464, 1920x1080, 1640x1232 and 640x480. Each step
// starts in the last one's mode, which v4l2packed keeps and the others must leave.
func TestEveryRouteScalesFromAFittingMode(t *testing.T) {
	cases := []struct {
		route         string
		width, height int
		mode          string
	}{
		{"plain", 820, 616, "1640"}, {"source", 640, 480, "640"}, {"plain", 2000, 100, "3280"},
		{"source", 820, 616, "1640"}, {"launcher", 640, 480, "1640"}, {"plain", 640, 480, "640"},
	}
	script := "board imx219 pi4 period=500\n"
	for i, c := range cases {
		script += fmt.Sprintf("step %d %s num-buffers=1 ! bayerconvert ! video/x-raw,format=YUY2,width=%d,height=%d ! filesink location=%[1]d.yuv\n",
			i, everyRoute[c.route], c.width, c.height)
	}
	g := boot(t, script)
	for i, c := range cases {
		output := g.succeeds(fmt.Sprint(i))
		if found := sinkWidth.FindStringSubmatch(output); found == nil || found[1] != c.mode {
			t.Errorf("%v did not take that mode:\n%s", c, output)
		}
		if size := len(g.file(fmt.Sprint(i, ".yuv"))); size != 2*c.width*c.height {
			t.Errorf("%v gave %d bytes", c, size)
		}
	}
}
