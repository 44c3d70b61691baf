package pipelines

import (
	"fmt"
	"image"
	"net"
	"strings"
	"testing"
)

// startPage runs the commands of docs/start.md, with a file for the camera: a 4:3 frame of one grey.
type startPage struct{ shell }

func newStartPage(t *testing.T) startPage {
	s := newShell(t)
	_, frame := senseFrame("rggb", 1296, 972, 1620, func(int, int) [3]float64 { return [3]float64{160, 160, 160} })
	s.write("grey.raw", frame)
	return startPage{s}
}

// command returns the one that has this element, for a camera that gives so many frames.
func (p startPage) command(element string, frames int) string {
	camera := fmt.Sprintf("multifilesrc location=grey.raw loop=true num-buffers=%d ! "+
		"rawbayerparse format=rggb10p width=1296 height=972 ! clocksync", frames)
	for _, line := range linesOf(p.T, root+"/docs/start.md") {
		if strings.HasPrefix(line, "gst-") && strings.Contains(line, element) {
			return strings.NewReplacer("v4l2src num-buffers=100", camera, "v4l2src", camera, " auto-exposure=true", "").Replace(line)
		}
	}
	p.Fatalf("no command has %s", element)
	return ""
}

const snapshot = "video/x-raw,format=RGB ! pngenc snapshot=true ! filesink location=seen.png"

func (p startPage) expectGrey720p() {
	p.Helper()
	picture := p.picture("seen.png")
	r, g, b, _ := picture.At(640, 360).RGBA()
	if picture.Bounds().Size() != image.Pt(1280, 720) || (max(r, g, b)-min(r, g, b))/257 > 6 || g/257 < 60 {
		p.Errorf("the picture is %v and %d,%d,%d, want a grey one of 1280x720", picture.Bounds().Size(), r/257, g/257, b/257)
	}
}

func TestStartPageStreams(t *testing.T) {
	t.Parallel()
	p := newStartPage(t)
	free, err := net.ListenPacket("udp4", "127.0.0.1:0")
	if err != nil {
		t.Skip("there is no loopback network:", err)
	}
	port := fmt.Sprintf("port=%d", free.LocalAddr().(*net.UDPAddr).Port)
	_ = free.Close()
	sender := strings.Replace(p.command("udpsink", -1), "port=5000", port, 1)
	viewer := strings.NewReplacer("port=5000", "address=127.0.0.1 "+port, "autovideosink", snapshot).Replace(p.command("udpsrc", 0))
	p.run(sender + " & trap 'kill $!' EXIT; timeout 200 " + viewer)
	p.expectGrey720p()
}

func TestStartPageRecords(t *testing.T) {
	t.Parallel()
	p := newStartPage(t)
	p.run(p.command("matroskamux", 3))
	p.run("gst-launch-1.0 filesrc location=clip.mkv ! matroskademux ! jpegdec ! videoconvert ! " + snapshot)
	p.expectGrey720p()
	p.run(p.command("dngenc", 3))
	p.expect("ls *.dng", "frame-00000.dng\nframe-00001.dng\nframe-00002.dng")
}
