package probe

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

func said(t *testing.T, name string, width, height int) Known {
	t.Helper()
	formats, err := naming.ParseUserFormats(name)
	if err != nil {
		t.Fatal(err)
	}
	return Known{Formats: formats, Width: width, Height: height}
}

// exactly is what a user who follows the advice says next.
func exactly(r Reading) Known {
	known := knownOf(r.Frame)
	known.Stride, known.Offset, known.FileOffset, known.FrameSize = r.Frame.Stride, r.Frame.Offset, r.FileOffset, r.FrameSize
	return known
}

// truthIn returns the reading that an answer gives or advises, and what it says was wrong.
func truthIn(t *testing.T, a Answer, err error) (Reading, string) {
	t.Helper()
	c := a.Contradiction
	if err != nil && !errors.As(err, &c) {
		t.Fatal(err)
	}
	if c == nil {
		return a.Reading, ""
	}
	return c.Truth, strings.Join(c.Wrong, " ")
}

func TestGeometryFromTheField(t *testing.T) {
	skipIfShort(t)
	for name, d := range map[string]scene.Dump{
		"Pi camera v1":       {Frame: frameOf(t, "gbrg10p", 1296, 972, 1632, 0), Frames: 2},
		"Pi camera v2":       {Frame: frameOf(t, "bggr10p", 3280, 2464, 4128, 32768), FrameSize: 10270208, Rubbish: true},
		"Pi HQ camera":       {Frame: frameOf(t, "bggr10p", 1012, 760, 1280, 32768), FrameSize: 32768 + 768*1280},
		"Pi 5 with IMX294":   {Frame: frameOf(t, "rggb14p", 3792, 2840, 7616, 0)},
		"Qualcomm":           {Frame: frameOf(t, "grbg12p", 1928, 1208, 2896, 2*2896), FrameSize: 1220 * 2896, Frames: 2, Rubbish: true},
		"Jetson":             {Frame: frameOf(t, "rggb", 2464, 2056, 2496, 0)},
		"Rockchip, 10 bits":  {Frame: frameOf(t, "bggr10lsb", 1456, 1088, 2048, 0), Rubbish: true},
		"Rockchip, 12 bits":  {Frame: frameOf(t, "bggr12lsb", 1456, 1088, 2304, 0)},
		"Surface's infrared": {Frame: frameOf(t, "mono10ipu3", 640, 480, 832, 0), Frames: 3},
		"GigE camera":        {Frame: frameOf(t, "mono12gige", 644, 482, 966, 0), Frames: 3},
	} {
		t.Run(name, func(t *testing.T) {
			d.Black = 1.0 / 16
			data, truth := d.Bytes(), truthOf(d)
			if a, err := examineBytes(data, Known{}); err != nil || !isRight(a.Reading, truth) || a.Frames != int64(max(d.Frames, 1)) {
				t.Errorf("told nothing: %d of %s, %v", a.Frames, a.Properties(), err)
			}
			if a, err := examineBytes(data, knownOf(d.Frame)); err != nil || a.Reading != truth || a.Contradiction != nil {
				t.Errorf("told the format and size: %s, %v, %v", a.Properties(), a.Contradiction, err)
			}
		})
	}
}

func TestMistakesFromTheField(t *testing.T) {
	skipIfShort(t)
	dump := func(name string, width, height, stride, frames int) scene.Dump {
		return scene.Dump{Frame: frameOf(t, name, width, height, stride, 0), Frames: frames, Black: 1.0 / 16, Pan: 2}
	}
	shifted := func(name string, width, height int, repeat bool) scene.Dump {
		d := dump(name, width, height, 0, 1)
		d.Bits, d.RepeatBits = 10, repeat
		return d
	}
	with := func(d scene.Dump, offset, fileOffset int) scene.Dump {
		d.Frame.Offset, d.FileOffset, d.Rubbish = offset, fileOffset, true
		return d
	}
	for name, c := range map[string]struct {
		said   string
		dump   scene.Dump
		length int
		frames int64
		wrong  string
	}{
		"Jetson Orin":       {"RG10", shifted("rggb16le", 1440, 1080, true), 0, 1, "format=rggb16le"},
		"i.MX8QM":           {"BA10", shifted("grbg14le", 1920, 1080, false), 0, 1, "format=grbg14le"},
		"rkisp1":            {"RG10", shifted("rggb16be", 4208, 3120, false), 0, 1, "format=rggb16be"},
		"Pi 5":              {"SRGGB8", dump("rggb16le", 640, 480, 0, 1), 0, 1, "format=rggb16le"},
		"Rockchip":          {"BG10", dump("bggr10lsb", 2304, 1296, 3072, 3), 0, 3, "format=bggr10lsb"},
		"15 frames":         {"bggr10lsb", dump("bggr10lsb", 2304, 1296, 3072, 15), 0, 15, ""},
		"cut off at 16 MiB": {"rggb10p", dump("rggb10p", 1280, 1024, 1600, 11), 16 << 20, 10, ""},
		"one and a half":    {"rggb10p", dump("rggb10p", 1296, 972, 1620, 2), 1620 * 972 * 3 / 2, 1, ""},
		"5 frames":          {"rggb10p", dump("rggb10p", 1920, 1080, 3072, 5), 0, 5, ""},
		"30 frames":         {"rggb", dump("rggb", 640, 480, 0, 30), 0, 30, ""},
		"17 bytes":          {"bggr", with(dump("bggr", 1920, 1080, 0, 1), 17, 0), 0, 1, ""},
		"one header":        {"rggb10p", with(dump("rggb10p", 64, 48, 0, 5), 0, 128), 0, 5, ""},
		"Android":           {"RAW10", dump("rggb10p", 4032, 3024, 0, 1), 0, 1, ""},
		"RAW10P":            {"RAW10P", dump("grbg10p", 1012, 760, 1280, 1), 0, 1, ""},
		"a bus format":      {"SGBRG10_1X10", dump("gbrg10lsb", 640, 480, 1024, 1), 0, 1, ""},
	} {
		t.Run(name, func(t *testing.T) {
			data, truth := c.dump.Bytes(), truthOf(c.dump)
			if c.length > 0 {
				data = data[:c.length]
			}
			a, err := examineBytes(data, said(t, c.said, truth.Frame.Width, truth.Frame.Height))
			if got, wrong := truthIn(t, a, err); got != truth || wrong != c.wrong {
				t.Fatalf("got %s, with %q wrong", got.Properties(), wrong)
			}
			if c.wrong != "" {
				a, err = examineBytes(data, exactly(truth))
			}
			if err != nil || a.Reading != truth || a.Contradiction != nil || a.Frames != c.frames {
				t.Errorf("got %d of %s, %v, %v", a.Frames, a.Properties(), a.Contradiction, err)
			}
		})
	}
}

func TestContradictionsNameTheTruth(t *testing.T) {
	skipIfShort(t)
	d := scene.Dump{Frame: frameOf(t, "grbg10p", 728, 544, 928, 0), Frames: 3, FileOffset: 40, Rubbish: true, Seed: 3}
	data, truth := d.Bytes(), truthOf(d)
	for wrong, change := range map[string]func(*Known){
		"format=grbg10p":          func(k *Known) { k.Formats[0].Order = unpack.RGGB },
		"format=grbg10p ":         func(k *Known) { k.Formats[0].Packing = unpack.LSB },
		"format=grbg10p  ":        func(k *Known) { k.Formats[0].Depth = 12 },
		"width=728":               func(k *Known) { k.Width = 720 },
		"width=728 ":              func(k *Known) { k.Width = 800 },
		"height=544":              func(k *Known) { k.Height = 540 },
		"width=728 height=544":    func(k *Known) { k.Width, k.Height = 544, 728 },
		"stride=928":              func(k *Known) { k.Stride = 912 },
		"file-offset=40":          func(k *Known) { k.NoHeader = true },
		"file-offset=40 ":         func(k *Known) { k.FileOffset = 45 },
		"offset=0 file-offset=40": func(k *Known) { k.Offset = 40 },
		"frame-size=504832":       func(k *Known) { k.FrameSize = 507904 },
	} {
		known := knownOf(d.Frame)
		change(&known)
		a, err := examineBytes(data, known)
		if got, named := truthIn(t, a, err); got != truth || named != strings.TrimSpace(wrong) {
			t.Errorf("%+v: got %s, with %q wrong", known, got.Properties(), named)
		}
		if f := a.Frame; err == nil && (!slices.Contains(known.Formats, f.Format) || f.Width != known.Width || f.Height != known.Height || a.Certain) {
			t.Errorf("%+v: what was said did not win: %s", known, a.Properties())
		}
	}
}

func TestStartOfAStream(t *testing.T) {
	skipIfShort(t)
	d := scene.Dump{Frame: frameOf(t, "rggb10p", 1296, 972, 1632, 0), Frames: 2, Rubbish: true}
	data, truth := d.Bytes(), truthOf(d)
	for _, length := range []int64{UnknownLength, int64(len(data)), 12611 * 1632 * 972} {
		a, err := ExamineStart(data[:1620*972], length, knownOf(d.Frame))
		if err != nil || a.Reading != truth || !a.Clear || a.Contradiction != nil {
			t.Errorf("one frame's worth of %d bytes: %s, %v, %v", length, a.Properties(), a.Contradiction, err)
		}
		if _, err = ExamineStart(data[:1620*972], length, Known{}); !errors.Is(err, ErrNeedMore) {
			t.Errorf("too little of %d bytes: %v", length, err)
		}
		if a, err = ExamineStart(data[:1632*1400], length, Known{}); err != nil || a.Reading != truth {
			t.Errorf("enough of %d bytes: %s, %v", length, a.Properties(), err)
		}
	}
}

func TestATrailerInAStream(t *testing.T) {
	skipIfShort(t)
	for _, trailer := range []int{4000, 2 * 960, 1} {
		d := scene.Dump{Frame: frameOf(t, "rggb12p", 640, 480, 960, 0), Frames: 2, FrameSize: 960*480 + trailer, Pan: 2, Seed: 644}
		data := d.Bytes()[:2*960*480]
		for _, known := range []Known{{}, knownOf(d.Frame)} {
			if a, err := ExamineStart(data, UnknownLength, known); err != nil || a.Reading != truthOf(d) {
				t.Errorf("a trailer of %d bytes, told %+v: %s, %v", trailer, known, a.Properties(), err)
			}
		}
	}
}

// Noise and black say nothing, which leaves the length.
func TestUnclearPixels(t *testing.T) {
	frame := frameOf(t, "rggb", 64, 48, 0, 0)
	for _, all := range [][]byte{make([]byte, 301*64*48), noise(301 * 64 * 48)} {
		for _, frames := range []int{1, 2, 4, 8, 24, 30, 300} {
			for _, more := range []int{0, 1001} {
				a, err := examineBytes(all[:frames*64*48+more], knownOf(frame))
				if err != nil || a.Frame.Stride != 64 || a.Frames != int64(frames) || a.CutOff != int64(more) || a.Clear || a.Certain {
					t.Errorf("%d frames and %d bytes: %+v, %v", frames, more, a, err)
				}
			}
		}
		if a, err := examineBytes(all, Known{}); !errors.Is(err, ErrNoPicture) {
			t.Errorf("told nothing: %s, %v", a.Properties(), err)
		}
	}
}
