//go:build rig

package rig

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// control reads a value from a step that ran v4l2-ctl -l.
func (g guest) control(step, name string) float64 {
	g.Helper()
	output, _ := g.step(step)
	found := regexp.MustCompile(`(?m)^ *` + name + ` .* value=(\d+)`).FindStringSubmatch(output)
	if found == nil {
		g.Fatalf("%s shows no %s:\n%s", step, name, output)
	}
	value, _ := strconv.ParseFloat(found[1], 64)
	return value
}

const listControls = `controls() { step "$1" sh -c 'for node in /dev/v4l-subdev*; do v4l2-ctl -d $node -l; done'; }` + "\n"

func TestAStartThatFailsChangesNoControl(t *testing.T) {
	g := boot(t, listControls+`
board imx219 pi4 rotation=180
controls fresh
`+eachRoute(`step ROUTE-refused SOURCE extra-controls=c,exposure=77,analogue_gain=9,vertical_flip=1 ! video/x-bayer,width=640,framerate=5000/1 ! bayerunpack ! fakesink`)+`
controls after-refusal
gst-launch-1.0 v4l2bayersrc extra-controls=c,exposure=1000 ! video/x-bayer,width=640 ! multifilesink location=/run/first &
for _ in $(seq 600); do [[ -e /run/first ]] && break; sleep 0.5; done
controls running
`+eachRoute(`step ROUTE-busy SOURCE extra-controls=c,exposure=77 ! video/x-bayer,framerate=5/1 ! bayerunpack ! fakesink`)+`
step hands-off gst-launch-1.0 v4l2bayersrc configure-graph=false extra-controls=c,exposure=77 ! video/x-bayer,framerate=5/1 ! fakesink
controls after-busy
kill $!`)
	for route := range everyRoute {
		g.fails(route+"-refused", "cannot run at 5000/1")
		g.fails(route+"-busy", "busy", "fuser")
	}
	g.fails("hands-off", "busy", "fuser")
	for before, after := range map[string]string{"fresh": "after-refusal", "running": "after-busy"} {
		for _, name := range []string{"exposure", "analogue_gain", "vertical_blanking", "horizontal_flip", "vertical_flip"} {
			if was, is := g.control(before, name), g.control(after, name); was != is {
				t.Errorf("%s: %s went from %v to %v", after, name, was, is)
			}
		}
	}
	if exposure := g.control("running", "exposure"); exposure != 1000 {
		t.Errorf("the first stream's exposure is %v", exposure)
	}
}

func TestAnExposureThatIsCutShortIsTold(t *testing.T) {
	g := boot(t, `
board imx290 pi4
`+eachRoute(`step ROUTE SOURCE num-buffers=1 extra-controls=c,exposure=50000 ! video/x-bayer,framerate=60/1 ! bayerunpack ! fakesink`)+`
step mended gst-launch-1.0 v4l2src num-buffers=1 extra-controls=c,exposure=50000 ! video/x-bayer,framerate=1/1 ! bayerunpack ! fakesink`)
	for route := range everyRoute {
		// 1080p has 1125 lines at 60 frames a second, of which the sensor keeps two.
		if output := g.succeeds(route, "took exposure=1123, not 50000", "at 60/1", "lower framerate"); strings.Count(output, "took exposure") != 1 {
			t.Errorf("%s does not warn once:\n%s", route, output)
		}
	}
	g.isQuiet("mended")
}

func TestSourceExposesInWholePeriodsOfTheLight(t *testing.T) {
	g := boot(t, listControls+`
board imx219 pi4 light=110 period=30
for mains in 50 60; do
  step run-$mains gst-launch-1.0 v4l2bayersrc num-buffers=80 auto-exposure=true flicker=$mains ! video/x-bayer,width=640,framerate=20/1 ! fakesink
  controls $mains
done`)
	for _, mains := range []int{50, 60} {
		name := strconv.Itoa(mains)
		g.succeeds("run-" + name)
		line := (640 + g.control(name, "horizontal_blanking")) / g.control(name, "pixel_rate")
		periods := g.control(name, "exposure") * line * float64(2*mains)
		if periods < 0.99 || math.Abs(periods-math.Round(periods)) > 0.005 {
			t.Errorf("at %d Hz the exposure is %.3f periods", mains, periods)
		}
	}
}
