package dng

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

func TestReadsFrames(t *testing.T) {
	for _, c := range []struct {
		changes fields
		want    string // with le for words in the file's byte order
	}{
		{nil, "grbg16le stride 16, levels 0 65535"},
		{fields{258: []uint16{8}, 50714: []uint16{16}, 50717: []uint16{250}}, "grbg stride 8, levels 4096 64000"},
		{fields{258: []uint16{12}, 256: []uint16{7}}, "grbg12msb stride 11, levels 0 65535"},
		{fields{50717: []uint16{255}}, "grbg10le stride 16, levels 0 16320"},
		{fields{50717: []uint16{1023}, 50714: []uint16{60, 64, 64, 68}}, "grbg10le stride 16, levels 4096 65535"},
		{fields{50717: []uint16{1024}}, "grbg12le stride 16, levels 0 16384"},
		{fields{50717: []uint32{15000}, 50714: rationals{{2049, 2}}}, "grbg14le stride 16, levels 4098 60000"},
		{fields{50714: []uint16{100}, 50716: rationals{{1, 1}, {5, 1}}}, "grbg16le stride 16, levels 103 65535"},
		{fields{262: []uint16{34892}, 33422: nil}, "mono16le stride 16, levels 0 65535"},
		{fields{278: []uint16{4}, 273: []uint16{8, 72}, 279: []uint16{64, 32}}, "grbg16le stride 16, levels 0 65535"},
		{fields{278: []uint16{1}, 273: []uint16{8, 28, 48, 68, 88, 108}, 279: nil}, "grbg16le stride 20, levels 0 65535"},
		{fields{278: []uint32{math.MaxUint32}, 50712: []uint16{0, 1, 2}}, "grbg16le stride 16, levels 0 65535"},
		{fields{50829: []uint16{0, 1, 6, 8}}, "rggb16le stride 16, levels 0 65535"},
		{fields{50829: []uint16{1, 2, 5, 7}}, "bggr16le stride 16, levels 0 65535"},
	} {
		preview := fields{254: []uint32{1}, 262: []uint16{2}, 330: []uint32{secondDirectory}, 50706: []byte{1, 4, 0, 0}}
		for order, suffix := range map[binary.ByteOrder]string{binary.LittleEndian: "le ", binary.BigEndian: "be "} {
			for _, file := range [][]byte{build(order, mosaic(c.changes)), build(order, preview, mosaic(c.changes))} {
				f := mustRead(t, file)
				got := fmt.Sprintf("%v stride %d, levels %d %d", f.Frame.Format, f.Frame.Stride, f.Black, f.White)
				if got != strings.Replace(c.want, "le ", suffix, 1) || f.Frame.Offset != 8 || f.Frame.Height != 6 || f.Size != int64(len(file)) {
					t.Errorf("%v, %v: got %s (%+v)", c.changes, order, got, f)
				}
			}
		}
	}
}

func TestADirectoryThatIsListedTwiceIsNoLoop(t *testing.T) {
	preview := fields{330: []uint32{secondDirectory}, 34665: []uint32{secondDirectory}, 50706: []byte{1, 4, 0, 0}}
	if got := mustRead(t, build(little, preview, mosaic(nil))); got.Frame.Width != 8 {
		t.Errorf("got %+v", got)
	}
	_, err := readAll(build(little, preview, mosaic(fields{330: []uint32{firstDirectory}})))
	if err == nil || !strings.Contains(err.Error(), "form a loop") {
		t.Errorf("got %v", err)
	}
}

func TestReadsMaskedEdges(t *testing.T) {
	got := mustRead(t, build(little, mosaic(fields{50829: []uint16{1, 2, 3, 8}}))).Masked
	if got != (unpack.Crop{Left: 2, Top: 1, Bottom: 3}) {
		t.Errorf("got %+v", got)
	}
}

func checkMatrix(t *testing.T, got, want Matrix, tolerance float64) {
	t.Helper()
	for i := range 9 {
		if !(math.Abs(got[i/3][i%3]-want[i/3][i%3]) <= tolerance) {
			t.Fatalf("got the matrix %v, want %v", got, want)
		}
	}
}

func TestReadsColours(t *testing.T) {
	// sRGB's own matrix from XYZ, with red halved and blue quartered.
	camera := rationals{
		{32406, 20000}, {-15372, 20000}, {-4986, 20000}, {-9689, 10000}, {18758, 10000}, {415, 10000},
		{557, 40000}, {-2040, 40000}, {10570, 40000},
	}
	other := rationals{{1, 1}, {0, 1}, {0, 1}, {0, 1}, {1, 1}, {0, 1}, {0, 1}, {0, 1}, {1, 1}}
	d65 := rationals{{3127, 10000}, {3290, 10000}}
	for _, c := range []struct {
		tags      fields
		red, blue float64
	}{
		{fields{}, 0, 0},
		{fields{50721: camera, 50728: rationals{{1, 3}, {1, 2}, {1, 5}}, 50730: rationals{{1, 1}}}, 1.5, 2.5},
		{fields{50721: other, 50778: []uint16{17}, 50722: camera, 50729: d65}, 2, 4},
		{fields{50721: camera, 50778: []uint16{21}, 50722: other, 50729: d65, 50727: rationals{{2, 1}, {1, 1}, {1, 1}}}, 1, 4},
		{fields{50721: make(rationals, 9), 50728: rationals{{0, 1}, {1, 1}, {1, 0}}}, 0, 0},
	} {
		got := mustRead(t, build(binary.BigEndian, mosaic(c.tags)))
		if !(math.Abs(got.RedGain-c.red)+math.Abs(got.BlueGain-c.blue) < 0.005) {
			t.Errorf("%v: gains %v and %v", c.tags, got.RedGain, got.BlueGain)
		}
		checkMatrix(t, got.Matrix, Identity, 0.001)
	}
}

func TestRefusals(t *testing.T) {
	for want, changes := range map[string]fields{
		"compressed with lossless JPEG, which cannot be read here: use LibRaw": {259: []uint16{7}, 324: []uint32{8}},

		"compressed by method 9":  {259: []uint16{9}},
		"cannot be 0 pixels wide": {324: []uint32{8}, 273: nil},
		"cannot be 3 pixels wide": {258: []uint16{10}, 322: []uint16{3}, 323: []uint16{6}, 324: []uint32{8, 108, 208}},
		"1 tiles of 6 rows":       {322: []uint16{4}, 323: []uint16{16}, 324: []uint32{8}},
		"a tile has 47 bytes":     {322: []uint16{4}, 323: []uint16{6}, 324: []uint32{8, 56}, 325: []uint16{48, 47}},
		"tiles overlap":           {322: []uint16{4}, 323: []uint16{6}, 324: []uint32{8, 55}},
		"end at byte 5048":        {322: []uint16{4}, 323: []uint16{6}, 324: []uint32{5000, 8}},
		"3 samples a pixel":       {262: []uint16{34892}, 277: []uint16{3}},
		"floating-point":          {339: []uint16{3}},
		"samples of 11 bits":      {258: []uint16{11}},
		"on a curve":              {50712: []uint16{0, 1, 4}},
		"not Bayer's":             {33421: []uint16{6, 6}, 33422: make([]byte, 36)},
		"no CFAPattern":           {33422: nil},
		"1 strips of 2 rows":      {278: []uint16{2}},
		"of 0 rows":               {278: []uint16{0}},
		"a strip has 95 bytes":    {279: []uint16{95}},
		"over the limit":          {256: []uint32{math.MaxUint32}},
		"is empty":                {257: nil},
		"samples end at byte 509": {273: []uint32{5000}},
		"cannot start at byte 0":  {273: []uint32{0}},
		"form a loop":             {330: []uint32{firstDirectory}},
		"reaches to byte 900002":  {330: []uint32{900000}},
		"ActiveArea":              {50829: []uint16{0, 0, 6, 9}},
		"not under its white":     {50714: []uint16{1023}, 50717: []uint16{1000}},
		"holds a raw image":       {254: []uint32{1}},
		"neither a DNG file":      {50706: nil},
	} {
		if _, err := readAll(build(little, mosaic(changes))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAsksForMoreUntilItHasTheHeader(t *testing.T) {
	file := build(little, mosaic(fields{50714: rationals{{64, 1}}, 51044: rationals{{25, 1}}}))
	for have := range len(file) {
		var short *ShortError
		if _, err := Read(bytes.NewReader(file[:have]), -1); !errors.As(err, &short) || short.Need <= int64(have) || short.Need > int64(len(file)) {
			t.Fatalf("with %d bytes: %v", have, err)
		}
		if _, err := readAll(file[:have]); err == nil || errors.As(err, &short) || !strings.Contains(err.Error(), "cut off") {
			t.Fatalf("with a file of %d bytes: %v", have, err)
		}
	}
	h := testHeader()
	if got, err := Read(bytes.NewReader(mustWrite(t, h)[:h.Size()]), -1); err != nil || got.Size != int64(h.FileSize()) {
		t.Errorf("the header alone gives %+v, %v", got, err)
	}
}

func TestReadsPicamera2(t *testing.T) {
	folder := os.Getenv("BAYER_CAPTURES")
	if folder == "" {
		t.Skip("BAYER_CAPTURES is not set")
	}
	data, err := os.ReadFile(filepath.Join(folder, "bggr10msb_1456x1088.dng"))
	if err != nil {
		t.Fatal(err)
	}
	file := mustRead(t, data)
	config := unpack.Config{In: file.Frame, Out: StoredFormat(file.Frame.Format, false)}
	converter, err := unpack.NewConverter(config)
	if err != nil {
		t.Fatal(err)
	}
	words := make([]byte, config.Output().MinSize())
	if err := converter.Convert(words, data); err != nil {
		t.Fatal(err)
	}
	const fromLibRaw = "e6b82b909d4d2ee52b4f87a5a8018c2037f59086182e43cb888c37e0d4701638"
	if got := fmt.Sprintf("%v %x", config.Out, sha256.Sum256(words)); got != "bggr10le "+fromLibRaw {
		t.Errorf("got %s", got)
	}
	if file.Black != 60<<6 || file.White != 65535 || file.RedGain != 2.5636 || file.BlueGain != 2.0822 {
		t.Errorf("got %+v", file.Tags)
	}
	// As LibRaw's raw-identify prints it.
	checkMatrix(t, file.Matrix, Matrix{{2.0459, -0.7397, -0.3062}, {-0.4720, 2.1334, -0.6615}, {-0.1083, -0.5765, 1.6848}}, 0.001)
}

func FuzzRead(f *testing.F) {
	f.Add(mustWrite(f, testHeader()))
	f.Add(build(binary.BigEndian, fields{330: []uint32{secondDirectory}, 50706: []byte{1}},
		mosaic(fields{278: []uint16{3}, 273: []uint16{8, 56}, 50829: []uint16{1, 1, 5, 5}, 50714: rationals{{1, 2}}})))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = Read(bytes.NewReader(data), -1)
		file, err := readAll(data)
		if err != nil || file.IsPlain {
			return
		}
		config := unpack.Config{In: file.Frame, Crop: file.Masked, Out: unpack.Format{Order: file.Masked.Order(file.Frame.Format.Order), Depth: 8}}
		if config.Validate() != nil || int64(file.Frame.MinSize()) > file.Size || file.Size > int64(len(data)) ||
			file.Black < 0 || file.Black >= file.White || file.White > 65535 ||
			file.RedGain != 0 && !areGains(file.RedGain, file.BlueGain) || !file.Matrix.isBounded() {
			t.Errorf("accepted %+v", file)
		}
	})
}
