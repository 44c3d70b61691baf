package pipelines

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

func TestRightlyDescribedFramesAreReadAsToldAndQuietly(t *testing.T) {
	t.Parallel()
	for name, truth := range map[string]dump{
		"bars in words": dumpOf("rggb10le", 1456, 1088, 0, 4).with(func(d *dump) { d.Bars, d.Black = 182, 0.06 }),
		"packed bars":   dumpOf("rggb10p", 1280, 720, 0, 4).with(func(d *dump) { d.Bars = 160 }),
		"stacked views": dumpOf("rggb10le", 800, 1200, 0, 1).with(func(d *dump) { d.Views = 2 }),
		"phase pixels":  dumpOf("mono10le", 640, 480, 0, 1).with(func(d *dump) { d.PhasePixels, d.Seed = 6, 5 }),
	} {
		t.Run(name, func(t *testing.T) {
			s := newShell(t)
			file, _, _ := truth.build()
			s.write("in", file)
			for _, route := range []string{pulled, piped} {
				s.parse(route, told(truth.Frame)).gives(truth.Frame, file).complains()
			}
		})
	}
}

func TestBlackBarsBesideARealSceneAreReadAsTold(t *testing.T) {
	t.Parallel()
	folder := os.Getenv("BAYER_CAPTURES")
	if folder == "" {
		t.Skip("set BAYER_CAPTURES to a folder of real frames")
	}
	s, random := newShell(t), rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		file                                string
		start, stride, height, shift, black int
	}{
		{"rggb16le_1456x1088_called_RG10.raw", 0, 2944, 1088, 6, 64},
		{"bggr12le_1920x1080_colorchecker.raw", 3840 + 402, 3840, 1078, 2, 16},
	} {
		frame, capture := frameOf("rggb10le", 1456, c.height, 0), []byte(read(t, filepath.Join(folder, c.file)))
		var file []byte
		for y := range 4 * frame.Height {
			for x := range frame.Width {
				sample := binary.LittleEndian.Uint16(capture[c.start+y%frame.Height*c.stride+2*x:]) >> c.shift
				if min(x, frame.Width-1-x) < 182 {
					sample = uint16(float64(c.black) + 2*random.NormFloat64())
				}
				file = binary.LittleEndian.AppendUint16(file, sample)
			}
		}
		s.write("in", file)
		for _, route := range []string{pulled, piped} {
			s.parse(route, told(frame)).gives(frame, file).complains()
		}
	}
}

func TestAMosaicThatIsNotBayersIsNamed(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for name, mosaic := range map[string]string{"quad-Bayer": "rrggrrggggbbggbb", "RGB-IR": "bgrggigirgbggigi"} {
		truth := dumpOf("rggb", 640, 480, 0, 1).with(func(d *dump) { d.Mosaic = mosaic })
		file, _, _ := truth.build()
		s.write("in", file)
		s.parse(pulled, told(truth.Frame)).gives(truth.Frame, file).complains("WARNING", name)
		s.write("in", pgmFile(truth.Frame, file))
		s.parse(piped, "").complains("WARNING", name)
	}
}

func TestAClipThatStartsDarkIsFoundFurtherOn(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for dark, truth := range map[int]dump{
		1: dumpOf("rggb12le", 640, 480, 0, 4), 4: dumpOf("rggb10p", 640, 480, 832, 4), 12: dumpOf("grbg12p", 640, 480, 0, 4),
	} {
		truth.Frames, truth.DarkFrames, truth.Black, truth.Noise = dark+4, dark, 0.06, 0.01
		file := truth.Bytes()
		s.write("in", file)
		for _, route := range []string{pulled, piped} {
			s.parse(route, "").gives(truth.Frame, file)
		}
	}
}

func TestAPipeThatIsJoinedInTheDarkFindsItsFramesOnceThereIsLight(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, stride := range []int{800, 832} {
		truth := dumpOf("rggb10p", 640, 480, stride, 20).with(func(d *dump) { d.DarkFrames, d.Black, d.Noise, d.Rubbish = 4, 0.06, 0.01, true })
		file := truth.Bytes()
		s.write("in", file[123457:])
		if p := s.parse(piped, told(truth.Frame)); !bytes.HasSuffix(p.data, file[len(file)-4*stride*480:]) || !strings.Contains(p.output, "bytes were skipped") {
			t.Errorf("%s\nnever found its frames:\n%s", p.script, p.output)
		}
	}
}

func TestAStreamThatIsJoinedInsideAFrameSkipsToTheNext(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, c := range []struct {
		frame unpack.Frame
		lost  int
	}{
		{frameOf("rggb10p", 640, 480, 0), 123457},
		{frameOf("rggb12le", 640, 480, 0), 1280 * 100},
		{frameOf("grbg", 640, 480, 0), 300001},
		{frameOf("rggb10p", 640, 480, 832), 4096},
	} {
		file, size := lit(c.frame, 6, 1), c.frame.Stride*c.frame.Height
		s.write("in", file[c.lost:])
		for _, route := range []string{pulled, queued, piped} {
			p := s.parse(route, told(c.frame))
			// A pipe's first frame is not held back for the second, unless it shows the seam itself.
			if route == piped && len(p.data) < len(file) && bytes.HasSuffix(p.data, file[2*size:]) && p.complaint != "" {
				p.complains("WARNING", "cut wrongly")
			} else {
				p.gives(c.frame, file[size:]).complains()
			}
			if want := fmt.Sprintf("%d bytes were skipped", size-c.lost); !strings.Contains(p.output, want) {
				t.Errorf("%s\ndid not say %q:\n%s", p.script, want, p.output)
			}
		}
	}
}
