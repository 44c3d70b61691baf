//go:build rig

package rig

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// With no display, autovideosink has a warning of its own.
var ourWarning = regexp.MustCompile(`WARNING: from element \S*GstBayer`)

func (g guest) isQuiet(name string, texts ...string) {
	g.Helper()
	if output := g.succeeds(name, texts...); ourWarning.MatchString(output) {
		g.Errorf("%s warns:\n%s", name, output)
	}
}

// The modes and the rates are those that each driver's source sets at boot.
func TestPlainCommandFromBoot(t *testing.T) {
	for _, c := range []struct {
		sensor, format string
		width, height  int
		rate           string
	}{
		{"imx219", "rggb10le", 3280, 2464, "15003/1000"}, // 182.4e6 / (3448 * 3526)
		{"ov5647", "bggr10le", 640, 480, "125/2"},        // 58.333e6 / (1852 * 504)
		{"imx290", "rggb10le", 1920, 1080, "60/1"},       // 148.5e6 / (2200 * 1125)
		{"ov9282", "GRAY16_LE", 1280, 720, "631/10"},     // 160e6 / (1456 * 1742)
	} {
		t.Run(c.sensor, func(t *testing.T) {
			g := boot(t, "board "+c.sensor+` pi4 period=500
step command gst-launch-1.0 -v v4l2src num-buffers=1 ! bayerunpack ! bayer2rgb ! videoconvert ! autovideosink
step plain gst-launch-1.0 -v v4l2src num-buffers=1 ! bayerunpack ! filesink location=plain.raw
step source gst-launch-1.0 v4l2bayersrc num-buffers=1 ! bayerunpack ! filesink location=source.raw`)
			size := fmt.Sprintf("width=(int)%d", c.width)
			g.isQuiet("command", size, "framerate=(fraction)"+c.rate)
			g.isQuiet("plain", size, "format=(string)"+c.format)
			g.succeeds("source")
			if plain := g.file("plain.raw"); len(plain) != 2*c.width*c.height || !bytes.Equal(plain, g.file("source.raw")) {
				t.Errorf("the frame has %d bytes, or differs from v4l2bayersrc's", len(plain))
			}
		})
	}
}

func TestPlainCommandChoosesAndRefuses(t *testing.T) {
	g := boot(t, `
board imx219 pi4 rotation=180
sensor=$(media-ctl -e "imx219 10-0010")
state() { media-ctl -p; v4l2-ctl -V; v4l2-ctl -d $sensor -C horizontal_flip,vertical_flip,vertical_blanking,exposure; }
small=video/x-bayer,width=640,height=480
state >before
step io-mode gst-launch-1.0 v4l2src io-mode=userptr ! bayerunpack ! fakesink
step tee gst-launch-1.0 v4l2src ! tee name=t ! queue ! bayerunpack ! fakesink t. ! queue ! bayer2rgb ! fakesink
step forbidden gst-launch-1.0 v4l2src ! $small ! bayerunpack configure-graph=false ! fakesink
state >after
step chosen gst-launch-1.0 -v v4l2src num-buffers=2 extra-controls=c,exposure=700 ! queue ! bayerunpack ! $small,framerate=25/1 ! fakesink
v4l2-ctl -d $sensor -C exposure >given
v4l2-ctl -V >node
step automatic gst-launch-1.0 v4l2src num-buffers=12 ! bayerconvert auto-exposure=true ! fakesink
v4l2-ctl -d $sensor -C exposure >found`)
	g.fails("io-mode", "GstBayerUnpack", "io-mode=userptr", "v4l2packed")
	g.fails("tee", "GstBayerUnpack", "tee after")
	g.fails("forbidden", "GstBayerUnpack", "media-ctl")
	if before, after := string(g.file("before")), string(g.file("after")); before != after || !strings.Contains(before, "exposure") {
		t.Errorf("starts that failed changed\n%s\nto\n%s", before, after)
	}
	g.isQuiet("chosen", "format=(string)bggr10le", "width=(int)640", "framerate=(fraction)25/1")
	if node, given := string(g.file("node")), string(g.file("given")); !strings.Contains(node, "pBAA") || given != "exposure: 700\n" {
		t.Errorf("the sensor has %s and the node has\n%s", given, node)
	}
	if g.isQuiet("automatic"); bytes.Equal(g.file("found"), g.file("given")) {
		t.Error("auto-exposure left the exposure as it was")
	}
}

// The ISI is multi-planar, and has samples in words, which v4l2src knows from 1.26.
// It gives no frames here, so our warning of that shows that the stream has started.
func TestPlainCommandOnAnIMX8(t *testing.T) {
	g := boot(t, `
board ov5647 imx8-two
gst-launch-1.0 -v v4l2src ! bayerunpack ! fakesink >log 2>&1 &
for _ in $(seq 400); do grep -qs 'rame has come\|ERROR' log && break; sleep 0.3; done
v4l2-ctl -V >node
kill $!`)
	if log, node := string(g.file("log")), string(g.file("node")); !strings.Contains(log, "rame has come") ||
		!strings.Contains(log, "bggr10le") || !strings.Contains(node, "BG10") {
		t.Errorf("the pipeline says\n%s\nand the node has\n%s", log, node)
	}
}
