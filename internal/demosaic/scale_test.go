package demosaic

import (
	"image"
	"math"
	"testing"

	"bayerunpack/unpack"
)

// bicubic returns the weights of Catmull and Rom's filter, as wide as the reduction,
// for each pixel and source of one side.
func bicubic(pixels, sources int) []map[int]float64 {
	step := float64(sources) / float64(pixels)
	weights := make([]map[int]float64, pixels)
	for pixel := range weights {
		centre, sum := (float64(pixel)+0.5)*step-0.5, 0.0
		weights[pixel] = map[int]float64{}
		for source := max(0, int(centre-2*step)); source < min(sources, int(centre+2*step)+1); source++ {
			switch d := math.Abs(float64(source)-centre) / step; {
			case d < 1:
				weights[pixel][source] = (1.5*d-2.5)*d*d + 1
			case d < 2:
				weights[pixel][source] = ((2.5-0.5*d)*d-4)*d + 2
			}
			sum += weights[pixel][source]
		}
		for source := range weights[pixel] {
			weights[pixel][source] /= sum
		}
	}
	return weights
}

// reducedPSNR is over all three colours and every pixel.
func reducedPSNR(t *testing.T, photo image.Image, width, height int) float64 {
	in, src := mosaicOf(photo)
	if in.Width < in.Height {
		width, height = height, width
	}
	picture := mustConvert(t, must(NewConverter(Config{In: in, Width: width, Height: height})), neutral, src)
	across, squares, original := bicubic(width, in.Width), 0.0, make([][3]int, in.Width*in.Height)
	for i := range original {
		original[i] = photoAt(photo, i%in.Width, i/in.Width)
	}
	for y, down := range bicubic(height, in.Height) {
		line := make([][3]float64, in.Width)
		for row, weight := range down {
			for x := range line {
				for c, value := range &original[row*in.Width+x] {
					line[x][c] += weight * float64(value)
				}
			}
		}
		for x := range width {
			var want [3]float64
			for column, weight := range across[x] {
				for c := range want {
					want[c] += weight * line[column][c]
				}
			}
			for c, got := range rgbAt(RGB, picture[0], x, y) {
				miss := float64(got) - min(max(want[c], 0), 255)
				squares += miss * miss
			}
		}
	}
	return 10 * math.Log10(255*255*3*float64(width*height)/squares)
}

func TestPhotographsSurviveReduction(t *testing.T) {
	photos := photographs(t)
	for _, size := range []struct {
		width, height int
		least         float64
	}{{576, 384, 34}, {300, 200, 31}, {120, 80, 33}} {
		var mean, worst float64 = 0, math.MaxFloat64
		for _, photo := range photos {
			psnr := reducedPSNR(t, photo, size.width, size.height)
			mean, worst = mean+psnr/float64(len(photos)), min(worst, psnr)
		}
		t.Logf("to %dx%d: %.1f dB, and %.1f at worst", size.width, size.height, mean, worst)
		if mean < size.least {
			t.Errorf("want at least %g", size.least)
		}
	}
}

// Red and blue are sensed at every other pixel, so a sharp stripe's fourth harmonic
// reaches them as a slow wave, which no filter can tell from a true one.
func TestFineStripesReduceToGrey(t *testing.T) {
	in := frameOf("rggb", 288, 144)
	converter := must(NewConverter(Config{In: in, Width: in.Width / 8, Height: in.Height / 8}))
	for _, c := range []struct {
		period          [9]int
		grey, tolerance int64
	}{
		{[9]int{255, 225, 150, 64, 8, 8, 64, 150, 225}, 128, 2},
		{[9]int{255, 255, 255, 255}, 113, 18},
	} {
		for _, way := range [][2]int{{1, 0}, {0, 1}, {1, 1}} {
			picture := mustConvert(t, converter, neutral, mosaic(in, func(x, y int, _ colour) int { return c.period[(x*way[0]+y*way[1])%9] }))
			// The outermost pixels see only part of a period.
			for i := range (in.Width/8 - 2) * (in.Height/8 - 2) {
				x, y := 1+i%(in.Width/8-2), 1+i/(in.Width/8-2)
				for _, got := range rgbAt(RGB, picture[0], x, y) {
					if distance(int64(got), c.grey) > c.tolerance {
						t.Fatalf("stripes of %v along %v give %d at (%d,%d), want %d", c.period, way, got, x, y, c.grey)
					}
				}
			}
		}
	}
}

// Any filter keeps a slope, so this shows where each colour of each pixel comes from.
func TestASlopeKeepsItsPlaceAtAnySize(t *testing.T) {
	random := seeded(7)
	for range scaled(60) {
		in := frameOf(oneOf(random, "rggb", "bggr", "grbg", "gbrg", "mono")+"16le", 100+random.IntN(60), 100+random.IntN(60))
		config := Config{In: in, Out: RGBA64LE, Width: 12 + random.IntN(oneOf(random, 38, 300)), Height: 12 + random.IntN(oneOf(random, 38, 300))}
		config.Crop = unpack.Crop{Left: random.IntN(4), Top: random.IntN(4)}
		if config.isHalf() {
			continue
		}
		const slope = 200
		src := mosaic(in, func(x, y int, _ colour) int { return slope * (x + y) })
		picture := mustConvert(t, must(NewConverter(config)), neutral, src)
		width, height := config.inputSize()
		stepX, stepY := float64(width)/float64(config.Width), float64(height)/float64(config.Height)
		for range 20 {
			x, y := config.Width/4+random.IntN(config.Width/2), config.Height/4+random.IntN(config.Height/2)
			want := (float64(x)+0.5)*stepX + (float64(y)+0.5)*stepY - 1 + float64(config.Crop.Left+config.Crop.Top)
			for c, got := range rgbAt(config.Out, picture[0], x, y) {
				if miss := math.Abs(float64(got)/slope - want); miss > 0.07*(stepX+stepY) {
					t.Fatalf("%+v: colour %d of (%d,%d) is from %.2f samples away", config, c, x, y, miss)
				}
			}
		}
	}
}

func TestAnotherShapeIsCutFromTheMiddle(t *testing.T) {
	for _, c := range []struct {
		in, out    [2]int
		crop, want unpack.Crop
	}{
		{in: [2]int{4056, 3040}, out: [2]int{1920, 1080}, want: unpack.Crop{Top: 378, Bottom: 380}},
		{in: [2]int{1920, 1080}, out: [2]int{640, 480}, want: unpack.Crop{Left: 240, Right: 240}},
		{in: [2]int{100, 100}, out: [2]int{400, 200}, crop: unpack.Crop{Left: 1, Right: 19}, want: unpack.Crop{Left: 1, Right: 19, Top: 30, Bottom: 30}},
		{in: [2]int{4056, 3040}, out: [2]int{1280, 960}},
		{in: [2]int{4056, 3040}, out: [2]int{100, 75}},
		{in: [2]int{641, 480}, out: [2]int{320, 240}},
		{in: [2]int{640, 480}, out: [2]int{1, 1000}, want: unpack.Crop{Left: 318, Right: 320}},
		{in: [2]int{640, 480}},
	} {
		config := Config{In: frameOf("rggb", c.in[0], c.in[1]), Crop: c.crop, Width: c.out[0], Height: c.out[1]}
		if got := config.CutToShape().Crop; got != c.want {
			t.Errorf("%v to %v is cut by %+v, want %+v", c.in, c.out, got, c.want)
		}
	}
}
