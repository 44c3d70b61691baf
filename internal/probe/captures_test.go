package probe

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"bayerunpack/unpack"
)

// The real frames in $BAYER_CAPTURES, as their README gives them. Headers are not read here.
var captures = []struct {
	file, format                                string
	width, height, stride, offset, size, frames int
}{
	{"bggr10p_1160x800_stride1472.raw", "bggr10p", 1160, 800, 1472, 0, 1177600, 1},
	{"mono10p_1280x800_stride1600.raw", "mono10p", 1280, 800, 1600, 0, 1280000, 1},
	{"mono10p_1280x800_vendor_gray8.raw", "mono", 1280, 800, 1280, 0, 1024000, 1},
	{"mono12gige_200x220_10frames.raw", "mono12gige", 200, 220, 320, 0, 71040, 10},
	{"bggr10msb_1456x1088.dng", "bggr10msb", 1456, 1088, 1820, 748, 1980908, 1},
	{"rggb16le_1456x1088_called_RG10.raw", "rggb16le", 1456, 1088, 2944, 0, 3203072, 1},
	{"rggb16le_640x480_called_10bit.raw", "rggb16le", 640, 480, 1280, 0, 614400, 1},
	{"bggr12le_1920x1080_colorchecker.raw", "bggr12le", 1920, 1080, 3840, 0, 4147200, 1},
	{"rggb10le_1920x1080_chart.raw", "rggb10le", 1920, 1080, 3840, 0, 4147200, 1},
	{"rggb14le_768x512_rose.raw", "rggb14le", 768, 512, 1536, 0, 786432, 1},
	{"mono10le_640x480_blurred.raw", "mono10le", 640, 480, 1280, 0, 614400, 1},
	{"bggr_1920x1080.pgm", "bggr", 1920, 1080, 1920, 17, 2073617, 1},
	{"grbg_2592x1536_outdoor2.raw", "grbg", 2592, 1536, 2592, 0, 3981312, 1},
	{"grbg_2592x1536_outdoor4.raw", "grbg", 2592, 1536, 2592, 0, 3981312, 1},
}

func eachCapture(t *testing.T, test func(t *testing.T, data []byte, truth Reading)) {
	folder := os.Getenv("BAYER_CAPTURES")
	if folder == "" {
		t.Skip("set BAYER_CAPTURES to a folder of real frames")
	}
	for _, c := range captures {
		t.Run(c.file, func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(folder, c.file))
			if err != nil {
				t.Fatal(err)
			}
			test(t, data, Reading{Frame: frameOf(t, c.format, c.width, c.height, c.stride, c.offset), FrameSize: c.size})
		})
	}
}

func examineBytes(data []byte, known Known) (Answer, error) {
	return Examine(bytes.NewReader(data), int64(len(data)), known)
}

// isRight allows red and blue either way round.
func isRight(got, truth Reading) bool {
	swapped := truth
	swapped.Frame.Format = SwapColours(truth.Frame.Format)
	return got == truth || got == swapped
}

func TestCapturesToldNothing(t *testing.T) {
	skipIfShort(t)
	eachCapture(t, func(t *testing.T, data []byte, truth Reading) {
		a, err := examineBytes(data, Known{})
		if err != nil || !isRight(a.Reading, truth) {
			t.Errorf("got %s, %v", a.Properties(), err)
		}
		t.Logf("certain: %v %q", a.Certain, a.Doubts)
	})
}

// A pipe is looked at again and again, until a frame's end has been seen.
func TestCapturesThroughAPipe(t *testing.T) {
	if !*thorough {
		t.Skip("slow: use -thorough")
	}
	eachCapture(t, func(t *testing.T, data []byte, truth Reading) {
		for n := 16 << 10; n < len(data); n += n / 2 {
			if a, err := ExamineStart(data[:n], UnknownLength, Known{}); err == nil && !isRight(a.Reading, truth) {
				t.Fatalf("from %d bytes: %s %q", n, a.Properties(), a.Doubts)
			} else if err == nil {
				return
			}
		}
	})
}

func TestCapturesNamedRightly(t *testing.T) {
	skipIfShort(t)
	eachCapture(t, func(t *testing.T, data []byte, truth Reading) {
		if a, err := examineBytes(data, knownOf(truth.Frame)); err != nil || a.Reading != truth || a.Contradiction != nil {
			t.Errorf("got %s, %v, %v", a.Properties(), a.Contradiction, err)
		}
		if found := Check(truth.Frame, data[:truth.FrameSize]); found.Verdict == Better {
			t.Errorf("a false alarm: %+v", found)
		} else {
			t.Log("Check's verdict:", found.Verdict)
		}
	})
}

// Real samples, cut to 640x400 at most, in every layout that can be written.
func TestCapturesInOtherLayouts(t *testing.T) {
	skipIfShort(t)
	eachCapture(t, func(t *testing.T, data []byte, truth Reading) {
		in := truth.Frame
		across, down := max(in.Width-640, 0)/2, max(in.Height-400, 0)/2
		for i, layout := range testLayouts() {
			if layout.Packing == unpack.Comp1 {
				continue
			}
			config := unpack.Config{In: in, Crop: unpack.Crop{Left: across, Right: across, Top: down, Bottom: down}, Out: layout}
			config.Out.Order = config.Crop.Order(in.Format.Order)
			config.OutStride = int(roundUp(int64(config.Output().Stride), int64(1+i%2*255)))
			frame := config.Output()
			packed := make([]byte, frame.Stride*frame.Height)
			converter, err := unpack.NewConverter(config)
			if err != nil || converter.Convert(packed, data) != nil {
				t.Fatal(layout, err)
			}
			if found := Check(frame, packed); found.Verdict == Better {
				t.Errorf("as %v, a false alarm: %+v", frame.Format, found)
			}
			if !*thorough {
				continue
			}
			want := Reading{Frame: frame, FrameSize: len(packed)}
			if a, err := examineBytes(packed, knownOf(frame)); err != nil || a.Reading != want || a.Contradiction != nil {
				t.Errorf("as %v, named rightly: %s, %v, %v", frame.Format, a.Properties(), a.Contradiction, err)
			}
			if a, err := examineBytes(packed, Known{}); a.Certain && !isRight(a.Reading, want) {
				t.Errorf("as %v: certain of %s", frame.Format, a.Properties())
			} else if !isRight(a.Reading, want) {
				t.Logf("as %v, told nothing: %s, %v", frame.Format, a.Properties(), err)
			}
		}
	})
}
