//go:build rig

package rig

import (
	"bytes"
	"strings"
	"testing"
)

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
