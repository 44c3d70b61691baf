package header

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"bayerunpack/internal/dng"
	"bayerunpack/unpack"
)

// npy lays a header out as NumPy's format description does.
func npy(version byte, dictionary string) string {
	sizeBytes := 2 + 2*min(int(version)-1, 1)
	for (8+sizeBytes+len(dictionary)+1)%64 != 0 {
		dictionary += " "
	}
	size := binary.LittleEndian.AppendUint32(nil, uint32(len(dictionary)+1))
	return "\x93NUMPY" + string([]byte{version, 0}) + string(size[:sizeBytes]) + dictionary + "\n"
}

func array(dtype, shape string) string {
	return npy(1, fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, shape))
}

var good = []struct {
	text, want      string
	allows, forbids string
}{
	{"P5\n640 480\n255\n", "1 of 640x480 mono, stride 640, white 0", "bggr", "bggr10be"},
	{"P5 640\t480\r65535 ", "1 of 640x480 mono16be, stride 1280, white 0", "rggb16be", "rggb16le"},
	{"P5\n# by 1 2 3\n#\n0640 # wide\r\n480\n1023\n", "1 of 640x480 mono10be, stride 1280, white 0", "grbg10be", "grbg12be"},
	{"P5#a\n8#b\n2 4000#c\n", "1 of 8x2 mono12be, stride 16, white 64000", "mono12be", "mono"},
	{"P5 8 2 256\n", "1 of 8x2 mono10be, stride 16, white 16384", "mono10be", "mono"},
	{"P5 8 2 100\n", "1 of 8x2 mono, stride 8, white 25600", "gbrg", "mono10p"},
	{array("<u2", "480, 640"), "1 of 640x480 mono16le, stride 1280, white 0", "rggb10le", "rggb10be"},
	{array(">u2", "7, 480, 640"), "7 of 640x480 mono16be, stride 1280, white 0", "rggb12be", "rggb12p"},
	{array("|u1", "972, 1632"), "1 of 0x972 mono, stride 1632, white 0", "rggb10p", ""},
	{array("|u1", "3, 972, 40000"), "3 of 0x972 mono, stride 40000, white 0", "rggb16le", ""},
	{array("|u1", "480, 640, 2"), "1 of 640x480 mono16le, stride 1280, white 0", "rggb10le", "rggb"},
	{array("<u2", "5, 480, 640, 1"), "5 of 640x480 mono16le, stride 1280, white 0", "rggb10le", "rggb"},
	{array("<u2", "480L, 640L"), "1 of 640x480 mono16le, stride 1280, white 0", "rggb10le", "rggb"},
	{npy(2, `{"shape":(2,8),"descr":"<u2","fortran_order":False}`), "1 of 8x2 mono16le, stride 16, white 0", "mono14le", "mono"},
	{npy(3, "{'descr': '<u2', 'fortran_order': False, 'shape': (2, 8)}"), "1 of 8x2 mono16le, stride 16, white 0", "mono14le", "mono"},
}

func TestReadsHeaders(t *testing.T) {
	for _, c := range good {
		// The first samples look like more of a header.
		h, err := Read(strings.NewReader(c.text+" #\n1 "), -1)
		if err != nil {
			t.Fatalf("%q: %v", c.text, err)
		}
		got := fmt.Sprintf("%d of %dx%d %v, stride %d, white %d", h.Frames, h.Width, h.Height, h.Formats[0], h.Stride, h.Levels.White)
		if got != c.want || h.Start != int64(len(c.text)) {
			t.Errorf("%q gave %s from byte %d, want %s", c.text, got, h.Start, c.want)
		}
		allows := func(name string) bool {
			return slices.ContainsFunc(h.Formats, func(f unpack.Format) bool { return f.String() == name })
		}
		if !allows(c.allows) || allows(c.forbids) {
			t.Errorf("%q allows %v", c.text, h.Formats)
		}
	}
}

func TestAPGMHeaderMayEndInMoreThanOneSpace(t *testing.T) {
	const header = "P5\r\n3 1\r\n255"
	for rest, want := range map[string]string{
		"\r\nabc":                      "abc",
		"\r\nab":                       "\nab",
		"\r\n\nbc":                     "\nbc",
		"\r\nabP":                      "abP",
		"\r\nabc\r\n":                  "abc",
		" \t\r\nabc":                   "abc",
		" \nabc":                       "abc",
		"\n\nbc\n":                     "\nbc",
		"\r\nabc" + header + "\r\ndef": "abc",
		"\r\nabP" + header + "\r\ndef": "abP",
		"\r\nab" + header + "\rdef":    "\nab",
	} {
		file := header + rest
		// A pipe gives the same answer as soon as it gives any.
		for have := MagicSize; have <= len(file); have++ {
			length := int64(-1)
			if have == len(file) {
				length = int64(have)
			}
			h, err := Read(strings.NewReader(file[:have]), length)
			if length < 0 && errors.As(err, new(*CutOffError)) {
				continue
			}
			if err != nil || file[h.Start:h.End] != want {
				t.Errorf("%q of %q gave samples from byte %d, want %q: %v", file[:have], file, h.Start, want, err)
			}
		}
	}
}

func TestACutOffFileIsAnError(t *testing.T) {
	for _, c := range good {
		for size := MagicSize; size < len(c.text); size++ {
			var cutOff *CutOffError
			_, err := Read(strings.NewReader(c.text[:size]), -1)
			if !errors.As(err, &cutOff) || !errors.Is(err, ErrUnsure) || cutOff.Need <= int64(size) || cutOff.Need > int64(len(c.text)) {
				t.Fatalf("%q gave %v", c.text[:size], err)
			}
		}
		h, _ := Read(strings.NewReader(c.text+"x"), -1)
		whole := h.Start + int64(h.FrameSize())
		if _, err := Read(strings.NewReader(c.text), whole); err != nil {
			t.Errorf("%q with one frame: %v", c.text, err)
		}
		if _, err := Read(strings.NewReader(c.text), whole-1); err == nil || !strings.Contains(err.Error(), "cut off") {
			t.Errorf("%q without its last byte gave %v", c.text, err)
		}
	}
}

var bad = [][2]string{
	{"P5 0 480 255\n", "empty frame of 0x480"},
	{"P5 640 480 0\n", "maxval of 0"},
	{"P5 640 480 65536\n", "maxval of 65536"},
	{"P5 40000 2 255\n", "limit of 32768"},
	{"P5 32768 32768 255\n", "2^29"},
	{"P5 4294967297 4294967297 255\n", "limit of 32768"},
	{"P5 99999999999999999999999 2 255\n", "too large"},
	{"P5 #" + strings.Repeat("x", 1<<17), "limit of 65536 bytes"},
	{array("<f4", "480, 640"), `"<f4"`},
	{array("<i2", "480, 640"), "astype"},
	{npy(1, "{'descr': [('a', '<u2')], 'fortran_order': False, 'shape': (2, 8)}"), "structured"},
	{npy(1, "{'descr': '<u2', 'fortran_order': True, 'shape': (2, 8)}"), "ascontiguousarray"},
	{npy(1, "{'descr': '<u2', 'shape': (2, 8)}"), "lacks"},
	{npy(4, "{}"), "version 4"},
	{"\x93NUMPY\x02\x00\xff\xff\xff\xff", "4294967295 bytes"},
	{array("|u1", "480, 640, 3"), "3 values a pixel"},
	{array("<u2", "307200,"), "file-offset=128"},
	{array("<u2", ""), "not (rows, columns)"},
	{array("<u2", "2, 2, 480, 640"), "not (rows, columns)"},
	{array("<u2", "0, 480, 640"), "0 frames"},
	{array("<u2", "9223372036854775807, 480, 640"), "no file holds"},
	{array("<u2", "-480, 640"), "empty"},
	{array("<u2", "a, 640"), "damaged"},
}

func TestRefusals(t *testing.T) {
	for _, c := range bad {
		if _, err := Read(strings.NewReader(c[0]), -1); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.80q gave %v, want %q", c[0], err, c[1])
		}
	}
}

func TestMagicBytesByChanceAreNoHeader(t *testing.T) {
	for _, text := range []string{"", "P5", "P5P5P5P5", "P5 5P5 5P5", "P5\n12 34 5x", "P5#\x80\x81\n\x90", "P6 2 2 x", "LUCAM-RECORDS", "BMBMBMBMBMBMBMBMBMBM", "CICICICI", "\xff\xd8\xff\xe0\xff\xd9\xff", "\x93NUMPZ\x01\x00"} {
		if _, err := Read(strings.NewReader(text), int64(len(text))); !errors.Is(err, ErrNone) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func dngFile() []byte {
	h := dng.Header{Format: unpack.Format{Order: unpack.GRBG, Depth: 12, Packing: unpack.MSB}, Width: 8, Height: 4, Tags: dng.Tags{
		Black: 4096, White: 64000, RedGain: 2, BlueGain: 1.25, Matrix: dng.Identity, RateNum: 30000, RateDen: 1001,
	}}
	file := make([]byte, h.FileSize())
	if err := h.Write(file); err != nil {
		panic(err)
	}
	return file
}

func TestReadsADNG(t *testing.T) {
	file := dngFile()
	h, err := Read(bytes.NewReader(slices.Concat(file, file)), -1)
	got := fmt.Sprintf("%v %dx%d %d %d %d %.3f %.3f %d/%d", h.Formats, h.Width, h.Height, h.Stride,
		h.Levels.Black, h.Levels.White, h.Levels.RedGain, h.Levels.BlueGain, h.RateNum, h.RateDen)
	if err != nil || got != "[grbg12msb] 8x4 12 4096 64000 2.000 1.250 30000/1001" || h.End != int64(len(file)) || h.Start != h.End-48 {
		t.Errorf("got %s in %+v: %v", got, h, err)
	}
}

func TestOnlyADNGWithAVersionIsSurelyOne(t *testing.T) {
	file := dngFile()
	if _, err := Read(bytes.NewReader(file[:len(file)-1]), int64(len(file)-1)); err == nil || errors.Is(err, ErrUnsure) {
		t.Errorf("a file without its last sample gave %v", err)
	}
	for _, text := range []string{"II*\x00\x11\x22\x33\x44 and more samples", "MM\x00*\x00\x00\x00\x08\x00\x00\x00\x00\x00\x00"} {
		if _, err := Read(strings.NewReader(text), int64(len(text))); !errors.Is(err, ErrUnsure) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func TestFindsTheNextMagicOrKeepsWhatMayStartIt(t *testing.T) {
	for text, want := range map[string]int{"": 0, "II*": 0, "abcdefghII*": 6, "aMM\x00*bcII*\x00defghi": 1, "abII*\x00MM\x00*defghi": 2} {
		if got := DNG.Find([]byte(text)); got != want {
			t.Errorf("%q gave %d, want %d", text, got, want)
		}
	}
}

type countingReader struct {
	io.ReaderAt
	asked int
}

func (r *countingReader) ReadAt(p []byte, at int64) (int, error) {
	r.asked += len(p)
	return r.ReaderAt.ReadAt(p, at)
}

// Whatever a file claims, little of it is read, and an answer lies within it.
func FuzzHeader(f *testing.F) {
	for _, c := range good {
		f.Add([]byte(c.text), uint32(1<<22))
	}
	for _, c := range bad {
		f.Add([]byte(c[0][:min(len(c[0]), 200)]), uint32(0))
	}
	f.Add(dngFile(), uint32(0))
	f.Add([]byte("P5 2 1 255\r\nab"), uint32(0))
	f.Fuzz(func(t *testing.T, data []byte, more uint32) {
		r, length := &countingReader{ReaderAt: bytes.NewReader(data)}, int64(len(data))+int64(more)
		h, err := Read(r, length)
		if r.asked > 64<<20 {
			t.Fatalf("asked for %d bytes", r.asked)
		}
		if err != nil {
			return
		}
		frame := unpack.Frame{Format: h.Formats[0], Width: max(h.Width, 1), Height: h.Height, Stride: h.Stride}
		if err := frame.Validate(); err != nil || h.Start < 1 || h.Start+int64(h.StoredSize()) > length || h.End <= h.Start {
			t.Fatalf("%+v in %d bytes: %v", h, length, err)
		}
	})
}
