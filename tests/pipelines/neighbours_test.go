package pipelines

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// neighbour is a usual thing to put after a source of video.
type neighbour struct {
	// chain ends in video, or else in a file's bytes, which reader turns back into video.
	chain, reader string
	// width is the picture's after it, where that is not the source's.
	width int
	// videoconvert copies anyone's grey into Y444, and calls it limited range.
	spoilsGrey bool
}

// Every way to video is tried with these.
var commonNeighbours = []neighbour{
	{chain: "videoconvert ! videoscale ! video/x-raw,width=240,pixel-aspect-ratio=1/1", width: 240},
	{chain: "videoscale ! video/x-raw,height=200,pixel-aspect-ratio=1/1", width: 300},
	{chain: "videoconvert ! x264enc speed-preset=ultrafast qp-max=10 ! mp4mux", reader: "qtdemux ! avdec_h264", spoilsGrey: true},
	{chain: "videoconvert ! jpegenc ! avimux", reader: "avidemux ! jpegdec"},
	{chain: "videoconvert ! matroskamux", reader: "matroskademux"},
	{chain: "videoconvert ! rtpvrawpay ! rtpvrawdepay"},
	{chain: "videoconvert ! glupload ! glcolorconvert ! video/x-raw(memory:GLMemory),format=RGBA ! gldownload"},
}

// With these, a source has more to choose.
var demandingNeighbours = []neighbour{
	{chain: "video/x-raw,width=300", width: 300},
	{chain: "video/x-raw,format=YUY2"},
	{chain: "video/x-raw,format=UYVY ! rtpvrawpay ! rtpvrawdepay"},
	{chain: "video/x-raw,format=NV12 ! videoscale ! video/x-raw,width=360,pixel-aspect-ratio=1/1", width: 360},
	{chain: "videoflip method=rotate-180 ! videoflip method=rotate-180 ! videorate ! deinterlace ! videobalance"},
	{chain: "compositor"},
	{chain: "jpegenc ! rtpjpegpay ! rtpjpegdepay ! jpegdec"},
	{chain: "queue ! videoconvert ! jpegenc ! queue ! rtpjpegpay ! rtpjpegdepay ! jpegdec"},
	{chain: "tee name=t ! queue ! fakesink t. ! queue ! jpegenc ! rtpjpegpay ! rtpjpegdepay ! jpegdec"},
	{chain: "video/x-raw,format=NV12 ! jpegenc ! qtmux", reader: "qtdemux ! jpegdec"},
	{chain: "avenc_mjpeg bitrate=20000000 ! jpegdec"},
	{chain: "x264enc speed-preset=ultrafast qp-max=10 ! rtph264pay ! rtph264depay ! avdec_h264"},
	{chain: "video/x-raw,width=302 ! x264enc speed-preset=ultrafast qp-max=10 ! mpegtsmux", reader: "tsdemux ! h264parse ! avdec_h264", width: 302},
	{chain: "openh264enc bitrate=20000000 ! h264parse ! matroskamux", reader: "matroskademux ! h264parse ! openh264dec"},
	{chain: "vp8enc deadline=1 max-quantizer=8 ! webmmux", reader: "matroskademux ! vp8dec"},
	{chain: "avenc_ffv1 ! matroskamux", reader: "matroskademux ! avdec_ffv1"},
	{chain: "qtmux", reader: "qtdemux"},
	{chain: "gdppay", reader: "gdpdepay"},
	{chain: "glupload ! glcolorconvert ! glcolorscale ! video/x-raw(memory:GLMemory),width=240,height=160 ! gldownload", width: 240},
	{chain: "video/x-raw,format=NV12 ! glupload ! glcolorconvert ! video/x-raw(memory:GLMemory),format=RGBA ! gldownload"},
	{chain: "video/x-raw,format=YUY2 ! glupload ! glcolorconvert ! video/x-raw(memory:GLMemory),format=RGBA ! gldownload"},
}

// wayToVideo is some of our elements, from the chart's frames to video.
type wayToVideo struct {
	name, elements string
	// zoom 2 makes the frames high definition, which has other colorimetry.
	zoom                int
	isGrey, isDemanding bool
}

const asMono = "bayerconvert " + chartLevels + " ! video/x-raw,format=GRAY8 ! bayerpack ! video/x-bayer,format=mono10p ! "

var waysToVideo = []wayToVideo{
	{name: "bayerconvert", elements: "bayerconvert " + chartLevels, zoom: 1, isDemanding: true},
	{name: "bayerconvert in HD", elements: "bayerconvert " + chartLevels, zoom: 2, isDemanding: true},
	// Some releases of bayer2rgb need the pool of a videoconvert that has work to do.
	{name: "bayerunpack", elements: "bayerunpack " + chartLevels + " ! bayer2rgb ! videoconvert ! video/x-raw,format=RGB", zoom: 1},
	{name: "bayerpack", zoom: 1, elements: "bayerunpack ! bayerpack ! video/x-bayer,format=rggb12p ! bayerconvert " + chartLevels},
	{name: "dngenc", zoom: 1, elements: "dngenc black-level=4096 red-gain=1.9 blue-gain=1.6 ! " +
		"image/x-adobe-dng,pixel-aspect-ratio=[1/9,9/1] ! rawbayerparse ! bayerunpack ! bayerconvert gain=2 gamma=2.2"},
	{name: "mono bayerunpack", elements: asMono + "bayerunpack ! video/x-raw,format=GRAY8", zoom: 1, isGrey: true},
}

// Mesa draws without a display.
const headless = "export GST_GL_WINDOW=egl-device LIBGL_ALWAYS_SOFTWARE=1; "

// show runs a source into a neighbour, and returns the picture that comes out, or nil and what was printed.
func (s shell) show(source string, n neighbour) (image.Image, string) {
	const launch, toPNG = "timeout 300 gst-launch-1.0 ", " ! videoconvert ! video/x-raw,format=RGB ! pngenc compression-level=0 ! multifilesink location=out.png"
	quoted := strings.NewReplacer("(", `\(`, ")", `\)`, "[", `\[`).Replace(source + " ! " + n.chain)
	script := launch + quoted + toPNG
	if n.reader != "" {
		script = launch + quoted + " ! filesink location=file; " + launch + "filesrc location=file ! " + n.reader + toPNG
	}
	output, status := s.status(headless + "rm -f out.png; " + script)
	if _, err := os.Stat(filepath.Join(s.folder, "out.png")); err != nil || status != 0 {
		return nil, script + "\n" + output
	}
	return s.picture("out.png"), output
}

// worstPatch returns the largest error in the chart's colours, at any size.
func worstPatch(picture image.Image, isGrey bool) (worst float64) {
	side := float64(picture.Bounds().Dx()) / float64(len(patches[0]))
	for row := range patches {
		for column, want := range patches[row] {
			if isGrey {
				luma := 0.299*want[0] + 0.587*want[1] + 0.114*want[2]
				want = [3]float64{luma, luma, luma}
			}
			var mean [3]float64
			for i := range 64 {
				r, g, b, _ := picture.At(int((float64(column)+0.4)*side)+i%8, int((float64(row)+0.4)*side)+i/8).RGBA()
				for channel, value := range []uint32{r, g, b} {
					mean[channel] += float64(value) / 257 / 64
				}
			}
			for channel := range mean {
				worst = max(worst, math.Abs(mean[channel]-want[channel]))
			}
		}
	}
	return worst
}

func (r wayToVideo) try(s shell, frames []byte, n neighbour) {
	width, height := chartWidth*r.zoom, chartHeight*r.zoom
	s.write("chart.raw", frames)
	picture, output := s.show(fmt.Sprintf("filesrc location=chart.raw ! rawbayerparse format=rggb10p width=%d height=%d stride=%d ! %s",
		width, height, chartStride*r.zoom, r.elements), n)
	if picture == nil {
		model, modelOutput := s.show("videotestsrc num-buffers=2", n)
		switch {
		case model != nil:
			s.Fatalf("this works with videotestsrc, but not with ours:\n%s", output)
		case isInstalled():
			s.Skipf("this system cannot run it with videotestsrc either:\n%s", modelOutput)
		}
		s.Fatalf("this does not work with videotestsrc either:\n%s", modelOutput)
	}
	if strings.Contains(output, "WARNING") {
		s.Errorf("it warned:\n%s", output)
	}
	width = cmp.Or(n.width, width)
	if got := picture.Bounds().Size(); got.X != width || math.Abs(float64(got.Y-width*chartHeight/chartWidth)) > 1 {
		s.Errorf("the picture is %v, want %d wide in the chart's shape", got, width)
	}
	if r.isGrey && n.spoilsGrey {
		return
	}
	// videoconvert's own 8-bit matrices are up to 4 out. A wrong matrix or range gives 15 or more.
	if worst := worstPatch(picture, r.isGrey); worst > 8 {
		s.Errorf("a colour is out by %.1f", worst)
	}
}

func TestWhatWorksAfterVideotestsrcWorksAfterOurs(t *testing.T) {
	t.Parallel()
	for _, r := range waysToVideo {
		_, frame := senseFrame("rggb", chartWidth*r.zoom, chartHeight*r.zoom, chartStride*r.zoom,
			func(x, y int) [3]float64 { return chartColour(x/r.zoom, y/r.zoom) })
		neighbours := commonNeighbours
		if r.isDemanding {
			neighbours = slices.Concat(neighbours, demandingNeighbours)
		}
		for _, n := range neighbours {
			t.Run(r.name+" ! "+strings.ReplaceAll(n.chain, "/", "-"), func(t *testing.T) {
				t.Parallel()
				r.try(newShell(t), bytes.Repeat(frame, 2), n)
			})
		}
	}
}
