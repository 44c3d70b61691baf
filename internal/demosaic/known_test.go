package demosaic

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

func TestChannelsAreInTheFormatsOrder(t *testing.T) {
	for out, want := range map[Format][]byte{
		RGB: {10, 20, 30}, BGR: {30, 20, 10},
		RGBx: {10, 20, 30, 255}, BGRx: {30, 20, 10, 255}, XRGB: {255, 10, 20, 30}, XBGR: {255, 30, 20, 10},
		ARGB64: {255, 255, 0, 10, 0, 20, 0, 30}, RGBA64LE: {0, 10, 0, 20, 0, 30, 255, 255},
	} {
		got := mustConvert(t, must(NewConverter(Config{In: frameOf("gbrg", 2, 2), Out: out})), neutral, []byte{20, 30, 10, 20})
		if !bytes.Equal(got[0].Data, bytes.Repeat(want, 4)) {
			t.Errorf("%v is %v, want four of %v", out, got[0].Data, want)
		}
	}
}

func TestEachTwoPixelsOf422ShareTheirChroma(t *testing.T) {
	// Half size makes a red, a blue and a white pixel, and repeats the last.
	src := []byte{255, 0, 0, 0, 255, 255, 0, 0, 0, 255, 255, 255}
	for out, want := range map[Format][]byte{YUY2: {81, 165, 41, 175, 235, 128, 235, 128}, UYVY: {165, 81, 175, 41, 128, 235, 128, 235}} {
		got := mustConvert(t, must(NewConverter(Config{In: frameOf("rggb", 6, 2), Out: out, Width: 3, Height: 1})), neutral, src)
		if !bytes.Equal(got[0].Data, want) {
			t.Errorf("%v is %v, want %v", out, got[0].Data, want)
		}
	}
}

func TestSmallFramesGiveKnownPixels(t *testing.T) {
	src := []byte{
		100, 10, 200, 30, 9,
		50, 40, 70, 80, 9,
		20, 90, 60, 110, 9,
	}
	for _, c := range []struct {
		config Config
		x, y   int
		want   [3]int
	}{
		{Config{In: frameOf("rggb", 5, 3), Method: Bilinear}, 1, 1, [3]int{95, 55, 40}},
		{Config{In: frameOf("rggb", 5, 3), Method: Bilinear}, 2, 1, [3]int{130, 70, 60}},
		{Config{In: frameOf("rggb", 5, 3), Method: Bilinear}, 0, 0, [3]int{100, 30, 40}},
		{Config{In: frameOf("rggb", 5, 3), Width: 2, Height: 1}, 1, 0, [3]int{200, 50, 80}},
		{Config{In: frameOf("gbrg", 5, 3), Width: 2, Height: 1}, 1, 0, [3]int{70, 140, 30}},
		{Config{In: frameOf("rggb", 5, 3), Width: 2, Height: 1, Crop: unpack.Crop{Left: 1, Top: 1}}, 0, 0, [3]int{60, 80, 40}},
		{Config{In: frameOf("mono", 5, 3), Width: 2, Height: 1}, 1, 0, [3]int{95, 95, 95}},
		{Config{In: frameOf("mono", 5, 3)}, 3, 2, [3]int{110, 110, 110}},
	} {
		if got := rgbAt(RGB, mustConvert(t, must(NewConverter(c.config)), neutral, src)[0], c.x, c.y); got != c.want {
			t.Errorf("%+v: pixel (%d,%d) is %v, want %v", c.config, c.x, c.y, got, c.want)
		}
	}
}

func TestTheDemosaicAloneKeepsEveryBit(t *testing.T) {
	random := seeded(6)
	for format, out := range map[string]Format{"rggb": RGB, "bggr10le": RGBA64LE, "grbg14le": RGBA64LE, "gbrg16le": RGBA64LE} {
		in := frameOf(format, 67, 41)
		largest, shift := 1<<in.Format.Depth-1, out.depth()-in.Format.Depth
		for _, method := range []Method{Edge, Bilinear} {
			converter := must(NewConverter(Config{In: in, Out: out, Method: method}))
			sensed := map[[3]int]int{}
			noise := mustConvert(t, converter, neutral, mosaic(in, func(x, y int, c colour) int {
				sample := oneOf(random, 0, largest, random.IntN(largest), random.IntN(largest))
				sensed[[3]int{x, y, int(c)}] = sample << shift
				return sample
			}))
			for at, want := range sensed {
				if got := rgbAt(out, noise[0], at[0], at[1])[at[2]]; got != want {
					t.Fatalf("%s: x, y and colour %v is %d, want %d", format, at, got, want)
				}
			}
			patch := [3]int{largest - 2, 1, largest / 3}
			flat := mustConvert(t, converter, neutral, mosaic(in, func(_, _ int, c colour) int { return patch[c] }))
			for i := range 4 {
				if got := rgbAt(out, flat[0], i%2, i/2); got != [3]int{patch[0] << shift, patch[1] << shift, patch[2] << shift} {
					t.Errorf("%s: the patch %v becomes %v", format, patch, got)
				}
			}
		}
	}
}

// Where bilinear leaves coloured fringes.
func TestAGreyEdgeStaysGrey(t *testing.T) {
	in := frameOf("rggb", 24, 24)
	converter := must(NewConverter(Config{In: in}))
	for _, scene := range []func(x, y int) int{
		func(x, _ int) int { return 40 + x/12*160 },
		func(_, y int) int { return 40 + y/13*160 },
	} {
		picture := mustConvert(t, converter, neutral, mosaic(in, func(x, y int, _ colour) int { return scene(x, y) }))
		for i := range 24 * 24 {
			if got, grey := rgbAt(RGB, picture[0], i%24, i/24), scene(i%24, i/24); got != [3]int{grey, grey, grey} {
				t.Fatalf("pixel (%d,%d) is %v, want %d", i%24, i/24, got, grey)
			}
		}
	}
}

func photographs(t *testing.T) (photos []image.Image) {
	folder := os.Getenv("BAYER_PHOTOS")
	if folder == "" || testing.Short() {
		t.Skip("this needs BAYER_PHOTOS, a folder of Kodak's test photographs as PNG files, and no -short")
	}
	for _, name := range must(filepath.Glob(filepath.Join(folder, "*.png"))) {
		photos = append(photos, must(png.Decode(bytes.NewReader(must(os.ReadFile(name))))))
	}
	return photos
}

func photoAt(photo image.Image, x, y int) [3]int {
	rgb := photo.(image.RGBA64Image).RGBA64At(x, y)
	return [3]int{int(rgb.R >> 8), int(rgb.G >> 8), int(rgb.B >> 8)}
}

func mosaicOf(photo image.Image) (unpack.Frame, []byte) {
	in := frameOf("rggb", photo.Bounds().Dx(), photo.Bounds().Dy())
	return in, mosaic(in, func(x, y int, c colour) int { return photoAt(photo, x, y)[c] })
}

// psnr is over all three colours, without a border of 8 pixels.
func psnr(t *testing.T, photo image.Image, method Method) float64 {
	in, src := mosaicOf(photo)
	picture := mustConvert(t, must(NewConverter(Config{In: in, Method: method})), neutral, src)
	var squares float64
	for y := 8; y < in.Height-8; y++ {
		for x := 8; x < in.Width-8; x++ {
			got := rgbAt(RGB, picture[0], x, y)
			for c, want := range photoAt(photo, x, y) {
				squares += float64((got[c] - want) * (got[c] - want))
			}
		}
	}
	return 10 * math.Log10(255*255*3*float64((in.Width-16)*(in.Height-16))/squares)
}

func TestPhotographsSurviveTheMosaic(t *testing.T) {
	photos := photographs(t)
	var edge, bilinear float64
	for _, photo := range photos {
		edge += psnr(t, photo, Edge) / float64(len(photos))
		bilinear += psnr(t, photo, Bilinear) / float64(len(photos))
	}
	t.Logf("%d photographs: edge %.2f dB, bilinear %.2f dB", len(photos), edge, bilinear)
	if edge < 38.4 || bilinear < 28.5 {
		t.Error("want at least 38.4 and 28.5")
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	in := frameOf("rggb", 5, 3)
	converter, src := must(NewConverter(Config{In: in, Out: I420})), make([]byte, 15)
	plan := func(config Config) error {
		_, err := NewConverter(config)
		return err
	}
	look := func(change func(*Look)) error {
		changed := neutral
		change(&changed)
		return converter.SetLook(changed)
	}
	convert := func(v Plane, src []byte) error {
		planes := newPlanes(converter.config)
		return converter.Convert([3]Plane{planes[0], planes[1], v}, src)
	}
	for want, err := range map[string]error{
		"at least 2x2":          plan(Config{In: in, Crop: unpack.Crop{Top: 2}}),
		"leaves nothing":        plan(Config{In: in, Crop: unpack.Crop{Left: 5}}),
		"invalid output":        plan(Config{In: in, Out: UYVY + 1}),
		"invalid method":        plan(Config{In: in, Method: Bilinear + 1}),
		"comp1 offset":          plan(Config{In: in, Comp1Offset: -1}),
		"0x5 is not within":     plan(Config{In: in, Height: 5}),
		"1 to 32768":            plan(Config{In: in, Width: MaxSide + 1, Height: 5}),
		"must sum to 1":         look(func(l *Look) { l.Matrix, l.MatrixAfterCurve = [3][3]float64{{2}, {0, 1}, {0, 0, 1}}, true }),
		"at least 2 points":     look(func(l *Look) { l.Curve = &Curve{} }),
		"does not come after":   look(func(l *Look) { l.Curve = &Curve{[][2]float64{{0.5, 0}, {0.5, 1}}} }),
		"[1 NaN] is not within": look(func(l *Look) { l.Curve = &Curve{[][2]float64{{0, 0}, {1, math.NaN()}}} }),
		"0x0 is not within":     look(func(l *Look) { l.Shading = &Shading{} }),
		"2x1 has 0 gains":       look(func(l *Look) { l.Shading = &Shading{Columns: 2, Rows: 1} }),
		"far off the shading":   look(func(l *Look) { l.Shading = &Shading{Columns: 1, Rows: 1, Right: 4056} }),
		"shading gain of 16":    look(func(l *Look) { l.Shading = &Shading{Columns: 1, Rows: 1, Gains: [3][]float32{{1}, {1}, {16}}} }),
		"white level":           look(func(l *Look) { l.Black = l.White }),
		"gamma":                 look(func(l *Look) { l.Gamma = 0.01 }),
		"gain":                  look(func(l *Look) { l.RedGain = math.NaN() }),
		"colour matrix":         look(func(l *Look) { l.Matrix[2][1] = math.Inf(-1) }),
		"needs 15 bytes":        convert(Plane{make([]byte, 6), 3}, src[1:]),
		"under its row of 3":    convert(Plane{make([]byte, 6), 2}, src),
		"too few for 2 rows":    convert(Plane{make([]byte, 6), math.MaxInt}, src),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
