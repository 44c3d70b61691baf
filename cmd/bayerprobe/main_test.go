package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"bayerunpack/internal/probe"
	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

func dumpOf(name string, width, height, stride int) scene.Dump {
	format, _ := unpack.ParseFormat(name)
	return scene.Dump{Frame: unpack.Frame{Format: format, Width: width, Height: height, Stride: stride}, Seed: 2}
}

func save(t *testing.T, parts ...[]byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "dump")
	if err := os.WriteFile(path, slices.Concat(parts...), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func command(arguments ...string) (output string, status int) {
	var text strings.Builder
	status = run(arguments, &text, &text)
	return text.String(), status
}

// summary gives the fields that scripts rely on.
func summary(t *testing.T, arguments ...string) string {
	t.Helper()
	output, status := command(append(arguments, "--json")...)
	var report map[string]any
	decoder := json.NewDecoder(strings.NewReader(output))
	decoder.UseNumber()
	if err := decoder.Decode(&report); err != nil || status != answered {
		t.Fatalf("%q ended with %d: %s", arguments, status, output)
	}
	text := ""
	for _, field := range []string{"format", "width", "height", "stride", "offset", "frame_size", "frames", "certain"} {
		text += fmt.Sprint(report[field], " ")
	}
	for _, other := range report["alternatives"].([]any) {
		text += fmt.Sprint("or ", other.(map[string]any)["format"], " ")
	}
	return strings.TrimSpace(text)
}

func npy(descr, shape string) []byte {
	return fmt.Appendf([]byte("\x93NUMPY\x01\x00\x76\x00"), "%-117s\n", fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, shape))
}

func TestAnswers(t *testing.T) {
	d := dumpOf("gbrg12p", 320, 240, 512)
	d.Frames, d.FileOffset, d.Rubbish = 3, 100, true
	packed, words := save(t, d.Bytes()), dumpOf("rggb16le", 320, 240, 0).Bytes()
	for _, c := range []struct {
		want      string
		arguments []string
	}{
		{"grbg12p 320 240 512 100 122880 3 true", []string{packed}},
		{"gbrg12p 320 240 512 100 122880 3 true", []string{"--format", "SGBRG12_1X12", packed}},
		{"gbrg12p 320 240 512 100 122880 3 true", []string{packed, "--format=pGCC", "--width=320", "--height=240", "--stride=512", "--offset=100"}},
		{"rggb10le 320 240 640 0 153600 1 false or rggb16le", []string{"--format", "RG10", save(t, words)}},
		{"rggb 320 240 320 15 76800 1 true", []string{save(t, []byte("P5 320 240 255\n"), dumpOf("rggb", 320, 240, 0).Bytes())}},
		{"rggb16le 320 240 640 128 153600 2 true", []string{save(t, npy("<u2", "2, 240, 320"), words, words)}},
		{"grbg10p 320 240 416 128 99840 1 true", []string{save(t, npy("|u1", "240, 416"), dumpOf("grbg10p", 320, 240, 416).Bytes())}},
	} {
		if got := summary(t, c.arguments...); got != c.want {
			t.Errorf("%q: got %s, want %s", c.arguments, got, c.want)
		}
	}
}

func TestVerboseShowsWhyTheAnswerWon(t *testing.T) {
	path := save(t, dumpOf("rggb10p", 320, 240, 416).Bytes())
	output, _ := command("--json", "--verbose", path)
	var report struct {
		Properties string
		Costs      []jsonCost
	}
	if err := json.Unmarshal([]byte(output), &report); err != nil || len(report.Costs) < 3 || report.Costs[0].Properties != report.Properties {
		t.Fatal(err, output)
	}
	for _, cost := range report.Costs {
		sum := 0.0
		for _, name := range costNames[1:] {
			sum += cost.Bits[name]
		}
		if total := cost.Bits["total"]; math.Abs(sum-total) > 0.5 || total < report.Costs[0].Bits["total"] {
			t.Errorf("%+v does not add up, or is cheaper than the answer", cost)
		}
	}
	if output, _ = command("--verbose", path); !strings.Contains(output, "samples") || !strings.Contains(output, "  "+report.Costs[1].Properties+"\n") {
		t.Error(output)
	}
	if output, _ = command(path); strings.Contains(output, "samples") {
		t.Error(output)
	}
}

func TestAQuadBayerMosaicIsNamed(t *testing.T) {
	d := dumpOf("rggb10p", 320, 240, 0)
	d.Mosaic = "rrggrrggggbbggbb"
	path := save(t, d.Bytes())
	for option, want := range map[string]string{"--json": `"mosaic":"quad-Bayer"`, "--": "mosaic     quad-Bayer"} {
		if output, status := command(option, path); status != answered || !strings.Contains(output, want) {
			t.Error(output)
		}
	}
}

func TestAHugeFile(t *testing.T) {
	d := dumpOf("mono10p", 640, 480, 832)
	d.Frames = 3
	path := save(t, d.Bytes())
	if err := os.Truncate(path, 50000*832*480); err != nil {
		t.Skip("no sparse file of 20 GB here:", err)
	}
	if got := summary(t, path); !strings.HasPrefix(got, "mono10p 640 480 832 0 399360 50000 ") {
		t.Error("got", got)
	}
}

func TestRefusals(t *testing.T) {
	noise := make([]byte, 640*480)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	grey := &image.Gray{Pix: dumpOf("mono", 640, 480, 0).Bytes(), Stride: 640, Rect: image.Rect(0, 0, 640, 480)}
	var photo bytes.Buffer
	if err := jpeg.Encode(&photo, grey, nil); err != nil {
		t.Fatal(err)
	}
	// Three samples of 10 bits in each 32, RGB, and YUYV.
	var threes, rgb, yuyv []byte
	for i, value := range grey.Pix {
		if i%3 == 2 {
			word := uint32(grey.Pix[i-2])<<2 | uint32(grey.Pix[i-1])<<12 | uint32(value)<<22
			threes = append(threes, byte(word), byte(word>>8), byte(word>>16), byte(word>>24))
		}
		rgb, yuyv = append(rgb, value, value/2+noise[i]&1, 200-value/3), append(yuyv, value, 100+byte(i&1*60)+value/16)
	}
	good := save(t, grey.Pix)
	for _, c := range []struct {
		status    int
		message   string
		arguments []string
	}{
		{sawNoPicture, "no raw picture", []string{save(t, noise)}},
		{sawNoPicture, "no raw picture", []string{save(t, make([]byte, 640*480))}},
		{sawNoPicture, "no raw picture", []string{save(t, threes)}},
		{sawNoPicture, "no raw picture", []string{save(t, rgb)}},
		{sawNoPicture, "no raw picture", []string{save(t, yuyv)}},
		{sawNoPicture, "is text", []string{save(t, []byte(strings.Repeat(usage, 100)))}},
		{sawNoPicture, "JPEG", []string{save(t, photo.Bytes())}},
		{sawNoPicture, "empty", []string{save(t)}},
		{sawNoPicture, "cut off", []string{save(t, []byte("P5 640 480 255\n"), noise[:1000])}},
		{failed, "PGM header gives 480 rows", []string{"--height=400", save(t, []byte("P5 640 480 255\n"), grey.Pix)}},
		{failed, "one file", nil},
		{failed, "one file", []string{good, good}},
		{failed, "no such file", []string{good + "?"}},
		{failed, "folder", []string{t.TempDir()}},
		{failed, "not a plain file", []string{os.DevNull}},
		{failed, "rggb10p", []string{"--format=rggb10q", good}},
		{failed, "--width must be", []string{"--width=0", good}},
		{failed, "over the limit", []string{"--width=99999", good}},
		{failed, "negative", []string{"--offset=-1", good}},
		{failed, "--help", []string{"--colour", good}},
		{failed, "overwrite", []string{"--png", good, good}},
		{answered, "--frame-size", []string{"--help"}},
		{answered, "bayerprobe " + version, []string{"--version"}},
	} {
		if output, status := command(c.arguments...); status != c.status || !strings.Contains(output, c.message) {
			t.Errorf("%q, which should give %q, ended with %d: %s", c.arguments, c.message, status, output)
		}
	}
}

func TestPreview(t *testing.T) {
	colours := image.NewRGBA(image.Rect(0, 0, 320, 240))
	texture := dumpOf("mono", 320, 240, 0).Bytes()
	for i, value := range texture {
		level := 40 + value/2
		if copy(colours.Pix[4*i:], []byte{level, level, level, 255}); i%320 > 100 && i%320 < 180 && i/320 > 80 && i/320 < 160 {
			copy(colours.Pix[4*i:], []byte{200, 30, 30})
		}
	}
	d := dumpOf("rggb12le", 320, 240, 0)
	d.Picture, d.Exposure = scene.FromImage(colours, false), 0.5
	path, preview := save(t, d.Bytes()), filepath.Join(t.TempDir(), "preview.png")
	for format, want := range map[string][]bool{"12le": {true, false}, "rggb12le": {true}, "bggr12le": {false}} {
		if output, status := command("--format", format, "--png", preview, path); status != answered {
			t.Fatal(output)
		}
		data, _ := os.ReadFile(preview)
		picture, err := png.Decode(bytes.NewReader(data))
		if err != nil || picture.Bounds() != image.Rect(0, 0, 320*len(want), 240) {
			t.Fatal(format, err)
		}
		for i, isRed := range want {
			red, green, blue, _ := picture.At(320*i+140, 120).RGBA()
			if !isRed {
				red, blue = blue, red
			}
			if red < 0xc000 || red < green*3/2 || red < blue*3/2 {
				t.Errorf("%s, picture %d: the square is %v", format, i, picture.At(320*i+140, 120))
			}
		}
	}
}

// Whatever a file holds and whatever is said of it, an answer's frames lie within it.
func FuzzIdentify(f *testing.F) {
	d := dumpOf("rggb10p", 64, 48, 96)
	d.Frames, d.FileOffset = 2, 20
	f.Add(d.Bytes(), uint8(0), 0, 0, 0, 0, 0)
	f.Add(d.Bytes(), uint8(70), 64, 48, 0, 20, 0)
	f.Add(d.Bytes(), uint8(0), 0, 3, 96, 0, 4608)
	f.Add(append([]byte("P5 48 32 255\n"), dumpOf("bggr", 48, 32, 0).Bytes()...), uint8(0), 0, 0, 0, 0, 0)
	f.Add(append(npy("|u1", "24, 64"), dumpOf("mono16comp1", 60, 24, 0).Bytes()...), uint8(0), 0, 0, 0, 0, 0)
	formats := unpack.Formats()
	f.Fuzz(func(t *testing.T, data []byte, format uint8, width, height, stride, offset, frameSize int) {
		known := probe.Known{Width: width, Height: height, Stride: stride, Offset: offset, NoHeader: offset != 0, FrameSize: frameSize}
		if format > 0 {
			known.Formats = []unpack.Format{formats[int(format)%len(formats)]}
			probe.Check(unpack.Frame{Format: known.Formats[0], Width: width, Height: height, Stride: stride, Offset: offset}, data)
		}
		if known.Validate() != nil {
			return
		}
		found, err := identify(bytes.NewReader(data), int64(len(data)), known)
		if err != nil {
			return
		}
		for _, r := range append(found.alternatives(), found.Reading) {
			if r.Frame.Validate() != nil || r.Frame.MinSize() > r.FrameSize || r.FileOffset < 0 || r.FileOffset+int64(r.FrameSize) > int64(len(data)) {
				t.Errorf("%s in %d bytes", r.Properties(), len(data))
			}
		}
	})
}
