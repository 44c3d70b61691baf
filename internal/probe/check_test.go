package probe

import (
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestCheckNamesTheTruth(t *testing.T) {
	for _, c := range []struct {
		said       string
		saidStride int
		truth      string
		stride     int
		bits       int
		reason     string
	}{
		{"rggb10le", 1280, "rggb16le", 1280, 10, "bits above the lowest 10 are set"},
		{"grbg10le", 1280, "grbg14le", 1280, 10, "bits above the lowest 10 are set"},
		{"bggr10le", 1280, "bggr12le", 1280, 0, "bits above the lowest 10 are set"},
		{"rggb10le", 1280, "rggb16be", 1280, 10, "other way round"},
		{"mono12be", 1280, "mono12le", 1280, 0, "other way round"},
		{"mono16le", 1280, "mono10le", 1280, 0, "end at 10 bits"},
		{"rggb", 1280, "rggb16le", 1280, 0, "smoother"},
		{"rggb16le", 1280, "rggb14p", 1280, 0, "smoother"},
		{"gbrg12lsb", 960, "gbrg12gige", 960, 0, "smoother"},
		{"rggb10p", 800, "rggb10p", 832, 0, "832 bytes apart"},
		{"rggb", 640, "rggb10lsb", 1024, 0, "smoother"},
	} {
		truth := frameOf(t, c.truth, 640, 480, c.stride, 0)
		found := Check(frameOf(t, c.said, 640, 480, c.saidStride, 0), scene.Dump{Frame: truth, Bits: c.bits, Exposure: 1.2, Seed: 1}.Bytes())
		if found.Verdict != Better || found.Frame != truth || !strings.Contains(found.Reason, c.reason) {
			t.Errorf("%+v: got %+v", c, found)
		}
	}
}

// drawn returns a frame of 8-bit values, shifted up into its format.
func drawn(t *testing.T, frame unpack.Frame, at func(x, y int) int) []byte {
	in := frame
	in.Format.Depth, in.Format.Packing, in.Stride = 8, unpack.Byte, 0
	values := make([]byte, in.MinSize())
	for i := range values {
		values[i] = byte(at(i%frame.Width, i/frame.Width))
	}
	converter, err := unpack.NewConverter(unpack.Config{In: in, Out: frame.Format, OutStride: frame.Stride})
	data := make([]byte, frame.Stride*frame.Height)
	if err != nil || converter.Convert(data, values) != nil {
		t.Fatal(frame, err)
	}
	return data
}

func TestNoFalseAlarms(t *testing.T) {
	skipIfShort(t)
	random, leaves := noise(1<<18), scene.Leaves(5)
	patterns := map[string]func(x, y int) int{
		"bars":          func(x, y int) int { return x / 40 >> (x&1 + y&1) & 1 * 191 },
		"checkers":      func(x, y int) int { return (x/8 + y/8) & 1 * 255 },
		"fine checkers": func(x, y int) int { return (x/2 + y/2) & 1 * 255 },
		"gradient":      func(x, y int) int { return x + y/2 },
		"counter":       func(x, y int) int { return 7 * (x + 320*y) },
		"zone plate":    func(x, y int) int { return int(128 + 127*math.Sin(float64((x-160)*(x-160)+(y-120)*(y-120))/150)) },
		"snow":          func(x, y int) int { return int(random[x+320*y]) },
	}
	for i, layout := range testLayouts() {
		frame := unpack.Frame{Format: layout, Width: 320, Height: 240}
		frame.Format.Order = unpack.Order(i % 5)
		frame.Stride = rowBytes(frame)
		buffers := map[string][]byte{"random bytes": random[:frame.MinSize()], "zeros": make([]byte, frame.MinSize())}
		for name, d := range map[string]scene.Dump{
			"dark":      {Picture: leaves, Exposure: 0.012, Noise: 0.0005},
			"dim":       {Picture: leaves, Exposure: 0.1, Black: 1.0 / 16},
			"flat":      {Picture: scene.Flat(0.4)},
			"clipped":   {Picture: leaves, Exposure: 30},
			"noisy":     {Picture: leaves, Noise: 0.3},
			"8 bits up": {Picture: leaves, Bits: 8},
			"repeated":  {Picture: leaves, Bits: 8, RepeatBits: true},
			"one hue":   {Picture: leaves, Gains: [3]float32{1, 0.01, 0.01}},
		} {
			d.Frame = frame
			buffers[name] = d.Bytes()
		}
		data := scene.Dump{Frame: frame, Picture: leaves}.Bytes()
		copy(data, random[:2*frame.Stride])
		copy(data[230*frame.Stride:], random)
		buffers["rows of data"] = data
		for name, pattern := range patterns {
			if layout.Packing != unpack.Comp1 {
				buffers[name] = drawn(t, frame, pattern)
			}
		}
		for name, data := range buffers {
			if found := Check(frame, data); found.Verdict == Better {
				t.Errorf("%s as %v: %+v", name, frame.Format, found)
			}
			// A file is a slower test, so each layout takes about one.
			if (len(name)+i)%22 != 0 && !*thorough {
				continue
			}
			a, err := examineBytes(append(data[:len(data):len(data)], data...), knownOf(frame))
			if err != nil || a.Frame != frame || a.Frames != 2 || a.Contradiction != nil {
				t.Errorf("a file of %s as %v: %s, %v, %v", name, frame.Format, a.Properties(), a.Contradiction, err)
			}
		}
	}
}

// Machine vision's scenes have steps so large that the top bits look little better than the low ones.
func TestSharpScenes(t *testing.T) {
	skipIfShort(t)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 90 {
		pitch, slant, low, high := 1+12*random.Float64(), float64(i&1)*random.Float64()/2, 5+35*random.Float64(), 100+130*random.Float64()
		bars, grey := noise(1000), image.NewGray(image.Rect(0, 0, 640, 120))
		for at := range grey.Pix {
			u, v := (float64(at%640)+slant*float64(at/640))/pitch, float64(at/640)/pitch
			level := [...]float64{float64((int(u/3) + int(v/3)) & 1), float64(bars[int(u)] & 1), (1 + math.Sin(u)) / 2}[i%3]
			grey.Pix[at] = byte(low + (high-low)*level)
		}
		frame := frameOf(t, pick(random, "rggb", "rggb10le", "rggb12le", "rggb14le", "rggb16le", "rggb16le", "mono16be", "rggb10p", "rggb12lsb"), 640, 120, 0, 0)
		d := scene.Dump{Frame: frame, Picture: scene.FromImage(grey, false), Gains: [3]float32{1, 1, 1}, Noise: pick[float32](random, 0.001, 0.002, 0.008)}
		if found := Check(frame, d.Bytes()); found.Verdict == Better {
			t.Errorf("scene %d as %v: %+v", i, frame.Format, found)
		}
		if !*thorough {
			continue
		}
		if a, err := examineBytes(d.Bytes(), knownOf(frame)); err != nil || a.Reading != truthOf(d) || a.Contradiction != nil {
			t.Errorf("a file of scene %d as %v: %s, %v, %v", i, frame.Format, a.Properties(), a.Contradiction, err)
		}
		if a, _ := examineBytes(d.Bytes(), Known{}); a.Certain && layoutOf(a.Frame.Format) != layoutOf(frame.Format) || a.Certain && (a.Frame.Width != 640 || a.Frame.Height != 120) {
			t.Errorf("scene %d as %v: certain of %s", i, frame.Format, a.Properties())
		}
	}
}

func TestCheckWaitsForAPicture(t *testing.T) {
	frame := frameOf(t, "rggb12p", 320, 240, 480, 0)
	for name, c := range map[string]struct {
		data []byte
		want Verdict
	}{
		"black":   {make([]byte, frame.MinSize()), NoPicture},
		"noise":   {noise(frame.MinSize()), NoPicture},
		"flat":    {scene.Dump{Frame: frame, Picture: scene.Flat(0.5)}.Bytes(), NoPicture},
		"short":   {noise(100), NoPicture},
		"a scene": {scene.Dump{Frame: frame}.Bytes(), Fits},
	} {
		if found := Check(frame, c.data); found.Verdict != c.want {
			t.Errorf("%s: got %+v", name, found)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	frame := unpack.Frame{Format: unpack.Format{Order: unpack.RGGB, Depth: 16, Packing: unpack.LittleEndian}, Width: 4056, Height: 3040}
	data := scene.Dump{Frame: frame, Bits: 10}.Bytes()
	frame.Format.Depth = 10
	b.ResetTimer()
	for range b.N {
		Check(frame, data)
	}
}

func BenchmarkExamine(b *testing.B) {
	format := unpack.Format{Order: unpack.RGGB, Depth: 12, Packing: unpack.CSI2}
	large, small := unpack.Frame{Format: format, Width: 4056, Height: 3040}, unpack.Frame{Format: format, Width: 640, Height: 480}
	for _, c := range []struct {
		name  string
		data  []byte
		known Known
	}{
		{"12MP/told nothing", scene.Dump{Frame: large}.Bytes(), Known{}},
		{"12MP/told", scene.Dump{Frame: large}.Bytes(), knownOf(large)},
		{"VGA/told", scene.Dump{Frame: small, Frames: 4}.Bytes(), knownOf(small)},
		{"VGA/noise", noise(4 * small.MinSize()), knownOf(small)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for range b.N {
				if _, err := examineBytes(c.data, c.known); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
