package pipelines

import (
	"bytes"
	"image"
	"os"
	"strings"
	"testing"
)

func TestSamplesToPNG(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	samples, packed := chartFrame("gbrg")
	s.write("chart.raw", bytes.Repeat(packed, 3))
	for _, format := range []string{"SGBRG10_CSI2P", "mono10p"} {
		s.run(`"$ROOT"/examples/pipelines/samples-to-png.sh chart.raw ` + format + ` 480 320 out.png`)
		picture := s.picture("out.png").(*image.Gray16)
		for i, sample := range samples {
			if got := int(picture.Gray16At(i%chartWidth, i/chartWidth).Y); got != sample<<6 {
				t.Fatalf("%s: sample %d is %d, want %d", format, i, got, sample<<6)
			}
		}
	}
}

func TestDumpToVideo(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	_, packed := chartFrame("rggb")
	s.write("chart.raw", bytes.Repeat(packed, 7))
	s.run(`"$ROOT"/examples/pipelines/dump-to-video.sh chart.raw pRAA 480 320 out.webm`)
	// Seven frames of 480x320 at 12 bits a pixel.
	s.expect("gst-launch-1.0 -q filesrc location=out.webm ! matroskademux ! vp8dec ! fdsink | wc -c", "1612800")
}

func TestScriptsShowOurMessages(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	_, packed := chartFrame("rggb")
	s.write("cut.raw", bytes.Repeat(packed, 3)[:5*len(packed)/2])
	for script, want := range map[string]string{
		"dump-to-video.sh cut.raw rggb10p 480 320 out.webm": "cut off",
		"dump-to-png.sh cut.raw mono10p 480 320 out.png":    "needs no bayer2rgb",
	} {
		if output := s.launch(`"$ROOT"/examples/pipelines/` + script); !strings.Contains(output, want) {
			t.Errorf("%s does not say %q:\n%s", script, want, output)
		}
	}
}

func TestRecordAndReplay(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.expect(`"$ROOT"/examples/pipelines/record.sh clip.raw >log; wc -c <clip.raw`, "11520000")
	s.run(`"$ROOT"/examples/pipelines/replay.sh clip.raw video/x-raw,format=RGB ! fdsink >replayed`)
	direct := "videotestsrc num-buffers=25 ! video/x-bayer,format=rggb,width=640,height=480 ! " +
		"bayerunpack ! video/x-bayer,format=rggb12le ! bayerunpack ! bayer2rgb"
	s.run("gst-launch-1.0 -q " + direct + " ! videoconvert ! video/x-raw,format=RGB ! fdsink | cmp - replayed")
}

// The two devices are replaced by a file each.
func TestWebcam(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	_, packed := chartFrame("rggb")
	s.write("chart.raw", packed)
	s.run(`sed -e 's/v4l2bayersrc device=\([^ ]*\) [^!]*/filesrc location=\1 ! rawbayerparse format=rggb10p width=480 height=320 /' \
		-e 's/v4l2sink device=/filesink location=/' "$ROOT"/examples/pipelines/webcam.sh >webcam.sh`)
	s.expect("sh webcam.sh chart.raw out.yuy2 >log; wc -c <out.yuy2", "1843200")
	s.expect("sh webcam.sh chart.raw out.yuy2 320 240 >log; wc -c <out.yuy2", "153600")
}

func TestRealCaptures(t *testing.T) {
	t.Parallel()
	if os.Getenv("BAYER_CAPTURES") == "" {
		t.Skip("BAYER_CAPTURES does not name a folder of real sensor frames")
	}
	s := newShell(t)
	const (
		bayer = `gst-launch-1.0 -q filesrc location="$BAYER_CAPTURES"/bggr10p_1160x800_stride1472.raw `
		mono  = `gst-launch-1.0 -q filesrc location="$BAYER_CAPTURES"/mono10p_1280x800_stride1600.raw ! ` +
			"rawbayerparse format=mono10p width=1280 height=800 ! bayerunpack"
		hash = " ! fdsink | sha256sum | cut -c-64"
	)
	for _, framing := range []string{
		"! rawbayerparse format=bggr10p width=1160 height=800",
		"blocksize=1177600 ! video/x-bayer,format=bggr10p,width=1160,height=800,framerate=1/1",
	} {
		s.expect(bayer+framing+" ! bayerunpack"+hash, "80572a13c7034d82781d6326e7f5d840757bc8e206b48962c622c3e408ba3f6e")
		s.expect(bayer+framing+" ! bayerunpack ! bayer2rgb ! videoconvert ! video/x-raw,format=RGB ! fdsink | wc -c", "2784000")
	}
	s.expect(mono+hash, "0af245e3c26abb39e6151d23c0385862cca3648f36f47f6a110d63e0e61ae068")
	s.run(mono + ` ! video/x-raw,format=GRAY8 ! fdsink | cmp - "$BAYER_CAPTURES"/mono10p_1280x800_vendor_gray8.raw`)
}

func TestHostPrograms(t *testing.T) {
	t.Parallel()
	if isInstalled() {
		t.Skip("these need the compilers")
	}
	s := newShell(t)
	s.write("row.raw", []byte{0x12, 0x34, 0x56, 0x78, 0x9a})
	s.run(`cc -Wall -Wextra -Werror "$ROOT"/examples/c/samples.c -o c $(pkg-config --cflags --libs gstreamer-app-1.0)
		go build -C "$ROOT"/examples/go-element -o "$PWD"/go-element
		GOFLAGS=-buildvcs=false CGO_ENABLED=0 go build -C "$ROOT"/examples/go-unpack -o "$PWD"/go-unpack`)
	const pipeline = " filesrc location=row.raw ! rawbayerparse format=rggb10p width=4 height=1 ! bayerunpack ! " +
		"filesink location=words && od -An -tu2 words | xargs"
	for _, program := range []string{
		"./c row.raw 4 1",
		`"$ROOT"/examples/python/samples.py row.raw 4 1`,
		"./go-unpack -width 4 -height 1 row.raw",
		"GST_PLUGIN_PATH_1_0= GST_REGISTRY_1_0=registry.bin ./go-element" + pipeline,
		// Both of these put our copy of go-glib beside the host's, or in its place.
		"./go-element" + pipeline,
		"./go-element -installed" + pipeline,
	} {
		s.expect(program, "74 210 345 482")
	}
}

func TestALimitOnAddressSpaceHarmsNeitherHostNorRegistry(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	// gst-launch-1.0 logs a critical where a known element does not appear.
	const own = "export G_DEBUG= GST_REGISTRY_1_0=$PWD/registry.bin; "
	const use = "gst-launch-1.0 -f videotestsrc num-buffers=2 ! video/x-bayer ! bayerunpack gamma=2 ! fakesink"
	// The first limit meets the registry's scan, and the second a known plugin.
	for _, limit := range []string{"800000", "1300000"} {
		if output, status := s.status(own + "ulimit -v " + limit + "; " + use); status != 1 || !strings.Contains(output, "Raise ulimit -v") {
			t.Errorf("under %s KiB it ended with %d:\n%s", limit, status, output)
		}
		s.run(own + use)
	}
	s.run(own + "ulimit -v 2000000; " + use)
}
