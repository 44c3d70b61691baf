package caps

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

func TestParseFrame(t *testing.T) {
	for caps, want := range map[string]string{
		"video/x-bayer,format=rggb,width=5,height=2":                               "rggb 5x2 8",
		"video/x-bayer,format=rggb12le,width=5,height=2;":                          "rggb12le 5x2 16",
		"video/x-bayer,format=rggb10p,width=5,height=2,stride=0":                   "rggb10p 5x2 10",
		"video/x-raw,format=GRAY16_BE,width=5,height=2":                            "mono16be 5x2 12",
		`video/x-bayer , format = (string) "bggr12m" , width=0x10, height=(uint)2`: "bggr12p 16x2 24",
		"video/x-bayer,format=grbg,bpp=(string)10,stride=(int)32,width=8,height=2": "grbg10p 8x2 32",
		"video/x-bayer,format=rggb16,bpp=12,endianness=4321,width=8,height=2":      "rggb12be 8x2 16",

		`video/x-bayer(memory:DMABuf, meta:X), format=(string)rggb, width=(int)64, note=(string)"a\,\ width\=3\;\ \"x", ` +
			`m=(double)< < (double)1, (double)2 >, < (double)3 > >, framerate=(fraction)[ 0/1, 30/1 ], height=(int)4`: "rggb 64x4 64",
	} {
		f, err := ParseFrame(caps)
		if got := fmt.Sprintf("%v %dx%d %d", f.Format, f.Width, f.Height, f.Stride); err != nil || got != want {
			t.Errorf("%s: got %s (%v), want %s", caps, got, err, want)
		}
	}
}

func TestBadCaps(t *testing.T) {
	const good = "video/x-bayer,format=rggb10p,width=8,height=2"
	for caps, want := range map[string]string{
		"":    "media type",
		"ANY": "media type",
		"video/x-raw,format=NV12,width=8,height=2": `unknown format "NV12"`,
		"video/x-bayer,format=rggb,width=8":        "lack a height",
		good + ";" + good:                          "several structures",
		good + ",format={rggb,bggr}":               "format is not fixed",
		good + ",width=(int)[ 1, 9 ]":              "width is not fixed",
		good + ",width=8.5":                        "no whole number",
		good + ",width=99999":                      "over the limit",
		good + ",height=-2":                        "empty",
		good + ",stride=9":                         "under one row",
		good + ",format=rggb,bpp=11":               "no known layout",
		good + `,note="`:                           "do not pair up",
		good + ",stride":                           "is no field",
	} {
		if _, err := ParseFrame(caps); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", caps, err, want)
		}
	}
}

func TestFramesRoundTrip(t *testing.T) {
	for _, format := range unpack.Formats() {
		for _, frame := range []unpack.Frame{{Width: 5}, {Width: 8}, {Width: 5, Stride: 64}} {
			frame.Format, frame.Height = format, 3
			text, err := FrameString(frame)
			frame.Stride = cmp.Or(frame.Stride, format.RowBytes(frame.Width))
			if got, _ := ParseFrame(text); err != nil || got != frame {
				t.Errorf("%+v is %q (%v), which is %+v", frame, text, err, got)
			}
		}
	}
}

func TestFrameString(t *testing.T) {
	mono := unpack.Format{Order: unpack.Mono, Depth: 8}
	for frame, want := range map[unpack.Frame]string{
		{Format: mono, Width: 5, Height: 2, Stride: 8}: "video/x-raw, format=(string)GRAY8, width=(int)5, height=(int)2",
		{Format: mono, Width: 5, Height: 2}:            "video/x-bayer, format=(string)mono, width=(int)5, height=(int)2, stride=(int)5",
		{Format: mono, Width: 5, Height: 2, Offset: 1}: "",
		{Width: 5, Height: 2}:                          "",
	} {
		if got, err := FrameString(frame); got != want || (err != nil) != (want == "") {
			t.Errorf("%+v: got %q, %v", frame, got, err)
		}
	}
}

func FuzzParseFrame(f *testing.F) {
	f.Add(`video/x-bayer(a:b), format=(string)"rggb", bpp=10, width=8, height=2, stride=16, x=<1,{2}>;`)
	f.Fuzz(func(t *testing.T, caps string) {
		if frame, err := ParseFrame(caps); err == nil {
			text, _ := FrameString(frame)
			if again, err := ParseFrame(text); again != frame {
				t.Errorf("%+v became %+v (%v)", frame, again, err)
			}
		}
	})
}
