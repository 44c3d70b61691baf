package probe

import (
	"strings"
	"testing"

	"bayerunpack/unpack"
)

func frameOf(t *testing.T, name string, width, height, stride, offset int) unpack.Frame {
	format, err := unpack.ParseFormat(name)
	if err != nil {
		t.Fatal(err)
	}
	return unpack.Frame{Format: format, Width: width, Height: height, Stride: stride, Offset: offset}
}

func wantError(t *testing.T, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got error %v, want one with %q", err, text)
		}
	}
}

func TestFromSize(t *testing.T) {
	frame := frameOf(t, "rggb10p", 1296, 972, 0, 0)
	for name, c := range map[string]struct{ size, want int }{
		"unpadded":          {1620 * 972, 1620},
		"padded":            {1632 * 972, 1632},
		"spare rows":        {1632 * 976, 1632},
		"64 spare rows":     {1664 * 1036, 1664},
		"whole pages":       {1589248, 1632},
		"last row unpadded": {1632*971 + 1620, 1632},
		"unusual":           {1701 * 972, 1701},
	} {
		if got, err := FromSize(frame, c.size, "Set the stride property"); got != c.want {
			t.Errorf("%s: got %d (%v), want %d", name, got, err, c.want)
		}
	}
	_, err := FromSize(frame, 1664*1037, "Set the stride property")
	wantError(t, err, "no stride", "1725568", "1620", "stride property")

	// 80*60 is also 96*50 and 100*48.
	_, err = FromSize(frameOf(t, "rggb10p", 64, 48, 0, 0), 4800, "Set the stride property")
	wantError(t, err, "4800", "80, 96, 100", "stride property")
}

func TestBetterFormats(t *testing.T) {
	for _, c := range []struct {
		name          string
		width, stride int
		want          string
	}{
		{"rggb10p", 1296, 1632, ""},
		{"rggb10p", 1296, 1701, ""},
		{"rggb10lsb", 1456, 2048, ""},
		{"rggb10p", 640, 960, "rggb12p, rggb12lsb, rggb10gige, rggb12gige, rggb12msb"},
		{"rggb10p", 1024, 1536, "rggb12p, rggb12lsb, rggb10gige, rggb12gige, rggb12msb"},
		{"bggr", 3280, 4128, "bggr10p, bggr10lsb, bggr10msb"},
	} {
		if got := List(BetterFormats(frameOf(t, c.name, c.width, 2, c.stride, 0))); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestResolve(t *testing.T) {
	v1, v2 := frameOf(t, "rggb10p", 1296, 972, 0, 0), frameOf(t, "bggr10p", 3280, 2464, 0, 32768)
	padded := frameOf(t, "rggb10p", 1296, 972, 1632, 0)
	for name, c := range map[string]struct {
		dump              Dump
		length            int64
		stride, frameSize int
	}{
		"seven frames":         {Dump{v1, 0}, 7 * 1632 * 972, 1632, 1632 * 972},
		"20 GB":                {Dump{v1, 0}, 12611 * 1632 * 972, 1632, 1632 * 972},
		"one with spare rows":  {Dump{v2, 0}, 10270208, 4128, 10270208},
		"frame size given":     {Dump{v2, 10270208}, 3 * 10270208, 4128, 10270208},
		"pipe":                 {Dump{v1, 0}, UnknownLength, 1620, 1620 * 972},
		"pipe with a trailer":  {Dump{v1, 1621 * 972}, UnknownLength, 1620, 1621 * 972},
		"pipe with frame size": {Dump{v2, 10270208}, UnknownLength, 4128, 10270208},
		"cut off":              {Dump{padded, 0}, 1632*972*2 + 5, 1632, 1632 * 972},
		"last row unpadded":    {Dump{padded, 0}, 1632*971 + 1620, 1632, 1632*971 + 1620},
	} {
		got, err := c.dump.Resolve(c.length)
		if err != nil || got.Frame.Stride != c.stride || got.FrameSize != c.frameSize {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestResolveRefuses(t *testing.T) {
	small, v1 := Dump{Frame: frameOf(t, "rggb10p", 64, 48, 0, 0)}, Dump{Frame: frameOf(t, "rggb10p", 1296, 972, 0, 0)}
	_, err := small.Resolve(4 * 96 * 48)
	wantError(t, err, "candidates are 96, 128.", "rggb12p")
	_, err = v1.Resolve(1620 * 972 * 5 / 2)
	wantError(t, err, "4050", "1620 for unpadded")
	_, err = v1.Resolve(7 * 1952 * 972)
	wantError(t, err, "stride property", "would fit rggb12p")
	_, err = v1.Resolve(0)
	wantError(t, err, "0 bytes", "1574640")
	_, err = Dump{v1.Frame, 1000}.Resolve(UnknownLength)
	wantError(t, err, "frame-size of 1000", "1574640")
}

// Whatever the figures, an answer must describe frames that the input holds.
func FuzzGeometry(f *testing.F) {
	f.Add(uint8(1), 1296, 972, 0, 0, 0, int64(1632*972))
	f.Add(uint8(17), 640, 480, 832, 16, 400000, int64(UnknownLength))
	formats := unpack.Formats()
	f.Fuzz(func(t *testing.T, format uint8, width, height, stride, offset, frameSize int, length int64) {
		frame := unpack.Frame{Format: formats[int(format)%len(formats)], Width: width, Height: height, Stride: stride, Offset: offset}
		if frame.Validate() != nil || frameSize < 0 || length < UnknownLength {
			return
		}
		if dump, err := (Dump{frame, frameSize}).Resolve(length); err == nil {
			if dump.Frame.Validate() != nil || dump.Frame.Stride == 0 || dump.Frame.MinSize() > dump.FrameSize ||
				length != UnknownLength && int64(dump.FrameSize) > length {
				t.Errorf("%+v from %d bytes", dump, length)
			}
		}
		for _, frame.Stride = range Candidates(frame, frameSize) {
			if frame.Validate() != nil || frame.MinSize() > frameSize {
				t.Errorf("%+v from %d bytes", frame, frameSize)
			}
			BetterFormats(frame)
		}
	})
}

// testLayouts returns every depth and packing.
func testLayouts() []unpack.Format {
	return keep(unpack.Formats(), func(f unpack.Format) bool { return f.Order == unpack.Mono })
}
