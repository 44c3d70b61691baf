//go:build rig

package rig

import (
	"fmt"
	"regexp"
	"testing"
)

var sinkWidth = regexp.MustCompile(`bayerconvert0.GstPad:sink: caps = .*\bwidth=\(int\)(\d+)`)

// An imx219's modes are 3280x2464, 1920x1080, 1640x1232 and 640x480.
func TestEveryRouteScalesFromAFittingMode(t *testing.T) {
	g := boot(t, `
board imx219 pi4 period=500
for size in 820x616 2000x100; do
  rest="num-buffers=1 ! bayerconvert ! video/x-raw,format=YUY2,width=${size%x*},height=${size#*x} ! filesink"
  step plain-$size gst-launch-1.0 -v v4l2src $rest location=plain-$size.yuv
  step source-$size gst-launch-1.0 -v v4l2bayersrc $rest location=source-$size.yuv
  step launcher-$size v4l2packed gst-launch-1.0 -v v4l2src $rest location=launcher-$size.yuv
done`)
	for _, route := range []string{"plain", "source", "launcher"} {
		for _, c := range []struct {
			width, height int
			mode          string
		}{{820, 616, "1640"}, {2000, 100, "3280"}} {
			name := fmt.Sprintf("%s-%dx%d", route, c.width, c.height)
			output := g.succeeds(name)
			if found := sinkWidth.FindStringSubmatch(output); found == nil || found[1] != c.mode {
				t.Errorf("%s did not take the mode that is %s wide:\n%s", name, c.mode, output)
			}
			if size := len(g.file(name + ".yuv")); size != 2*c.width*c.height {
				t.Errorf("%s gave %d bytes", name, size)
			}
		}
	}
}
