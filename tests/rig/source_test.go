//go:build rig

package rig

import (
	"bytes"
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

func TestSourceFailsWithoutChangingAControl(t *testing.T) {
	g := boot(t, listControls+`
board imx219 pi4 rotation=180
controls fresh
step refused gst-launch-1.0 v4l2bayersrc extra-controls=c,exposure=77,analogue_gain=9 ! video/x-bayer,width=640,framerate=5000/1 ! fakesink
controls after-refusal
gst-launch-1.0 v4l2bayersrc extra-controls=c,exposure=1000 ! video/x-bayer,width=640 ! multifilesink location=/run/first &
for _ in $(seq 600); do [[ -e /run/first ]] && break; sleep 0.5; done
controls running
for may in true false; do
  step busy-$may gst-launch-1.0 v4l2bayersrc configure-graph=$may extra-controls=c,exposure=77 ! video/x-bayer,framerate=5/1 ! fakesink
done
controls after-busy
kill $!`)
	g.fails("refused", "cannot run at 5000/1")
	g.fails("busy-true", "busy", "fuser")
	g.fails("busy-false", "busy", "fuser")
	for before, after := range map[string]string{"fresh": "after-refusal", "running": "after-busy"} {
		for _, name := range []string{"exposure", "analogue_gain", "vertical_blanking", "horizontal_flip"} {
			if was, is := g.control(before, name), g.control(after, name); was != is {
				t.Errorf("%s: %s went from %v to %v", after, name, was, is)
			}
		}
	}
	if exposure := g.control("running", "exposure"); exposure != 1000 {
		t.Errorf("the first stream's exposure is %v", exposure)
	}
}

func TestSourceWarnsOfAnExposureThatIsCutShort(t *testing.T) {
	g := boot(t, `
board imx290 pi4
step short gst-launch-1.0 v4l2bayersrc num-buffers=1 extra-controls=c,exposure=50000 ! video/x-bayer,framerate=60/1 ! fakesink
step mended gst-launch-1.0 v4l2bayersrc num-buffers=1 extra-controls=c,exposure=50000 ! video/x-bayer,framerate=1/1 ! fakesink`)
	// 1080p has 1125 lines at 60 frames a second, of which the sensor keeps two.
	if output := g.succeeds("short", "took exposure=1123, not 50000", "at 60/1", "lower framerate"); strings.Count(output, "WARNING") != 1 {
		t.Errorf("there is not one warning:\n%s", output)
	}
	if output := g.succeeds("mended"); strings.Contains(output, "WARNING") {
		t.Errorf("an exposure that fits is warned of:\n%s", output)
	}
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

// vivid's second and third cameras take only contiguous memory, which the system heap does not have.
func TestSourceGivesTheSameFramesFromEachMemory(t *testing.T) {
	g := boot(t, `
modprobe -d "$MODULES" vivid n_devs=3 node_types=1,1,1 multiplanar=2,1,1 cache_hints=1,1,0 allocators=0,1,1 num_inputs=1,1,1 input_types=0,0,0
capture() {
  GST_DEBUG=v4l2bayersrc:4 step "$1-$2" gst-launch-1.0 v4l2bayersrc device=/dev/video$1 buffer-memory=$2 num-buffers=8 ! \
    video/x-bayer,format=rggb12le,width=640,height=360,framerate=30/1 ! queue ! identity sleep-time=100000 ! filesink location="/run/$1-$2.raw"
  cp "/run/$1-$2.raw" .
}
for node in 0 1 2; do v4l2-ctl -d $node -c osd_text_mode=2; done
v4l2-ctl -d 0 -v width=640,height=360,pixelformat=RG12 --stream-mmap --stream-count=1 --stream-to=reference.raw
# 9P pins the pages that it writes, which a heap's do not allow.
GST_DEBUG=v4l2bayersrc:4 step pinned gst-launch-1.0 v4l2bayersrc num-buffers=8 ! filesink location=pinned.raw
# As on a Raspberry Pi 5.
ln -s system /dev/dma_heap/vidbuf_cached
for memory in auto non-coherent mmap; do capture 0 $memory; done
capture 1 auto
capture 1 dma-heap
capture 2 auto
step timing bash -c 'for m in dma-heap non-coherent mmap; do echo $m; time gst-launch-1.0 -q v4l2bayersrc buffer-memory=$m num-buffers=3 ! bayerunpack ! fakesink; done'`)
	const refusal = "; not buffers from /dev/dma_heap/vidbuf_cached: the driver refuses one"
	want := bytes.Repeat(g.file("reference.raw"), 8)
	if len(want) != 8*640*360*2 || bytes.Count(want, want[:2]) == len(want)/2 {
		t.Fatalf("v4l2-ctl's frame is flat, or not whole: %d bytes", len(want)/8)
	}
	for step, memory := range map[string]string{
		"0-auto": "buffers from /dev/dma_heap/vidbuf_cached", "0-non-coherent": "non-coherent mmap buffers", "0-mmap": "plain mmap buffers",
		"1-auto": "non-coherent mmap buffers" + refusal, "2-auto": "plain mmap buffers" + refusal,
		"pinned": "non-coherent mmap buffers; not buffers from /dev/dma_heap/system: on x86",
	} {
		if output := g.succeeds(step, "capturing into "+memory); strings.Contains(output, "WARNING") {
			t.Errorf("%s makes a fuss:\n%s", step, output)
		}
		if !bytes.Equal(g.file(step+".raw"), want) {
			t.Errorf("%s gives other frames than v4l2-ctl", step)
		}
	}
	if output := g.succeeds("timing"); strings.Count(output, "\nuser") != 3 || strings.Contains(output, "ERROR") {
		t.Errorf("the manual's command does not time three ways:\n%s", output)
	}
	g.fails("1-dma-heap", "the driver refuses one", "buffer-memory")
}

func TestSourceTellsDownstreamOfAnIMX219(t *testing.T) {
	g := boot(t, `
board imx219 pi4 rotation=180
for flip in false true; do
  step $flip gst-launch-1.0 -v v4l2bayersrc num-buffers=1 auto-flip=$flip ! video/x-bayer,width=640 ! fakesink silent=false
done`)
	// The mode bins the middle 1280x960 of 3280x2464.
	const part = "sensor-width=(int)3280, sensor-height=(int)2464, crop-left=(int)1000, crop-top=(int)752, crop-width=(int)1280, crop-height=(int)960"
	g.succeeds("false", "rggb10", "rotate-180", "model=(string)imx219, horizontal-flip=(boolean)false", part)
	g.succeeds("true", "bggr10", "rotate-0", "vertical-flip=(boolean)true", part)
}
