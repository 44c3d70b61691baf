package demosaic

import (
	"math"
	"testing"

	"bayerunpack/unpack"
)

// gainAt is a shading's gain at a point of the frame, both of whose sides run from 0 to 1.
func gainAt(s *Shading, c colour, x, y float64) (gain float64) {
	if [4]float64{s.Left, s.Top, s.Right, s.Bottom} != [4]float64{} {
		x, y = s.Left+x*(s.Right-s.Left), s.Top+y*(s.Bottom-s.Top)
	}
	x, y = min(max(x*float64(s.Columns), 0.5), float64(s.Columns)-0.5), min(max(y*float64(s.Rows), 0.5), float64(s.Rows)-0.5)
	for i, cell := range s.Gains[c] {
		gain += float64(cell) * max(0, 1-math.Abs(x-0.5-float64(i%s.Columns))) * max(0, 1-math.Abs(y-0.5-float64(i/s.Columns)))
	}
	return gain
}

// The lens darkens a grey field by just what the grid gives back.
func TestShadingFlattensAGreyField(t *testing.T) {
	random := seeded(9)
	for range scaled(40) {
		in := frameOf(oneOf(random, "rggb", "gbrg", "mono")+"16le", 100+random.IntN(oneOf(random, 60, 60, 600)), 80+random.IntN(20))
		shading := &Shading{Columns: 4, Rows: 3}
		for i := range 3 * 12 {
			shading.Gains[i%3] = append(shading.Gains[i%3], 2+random.Float32()/4)
		}
		if random.IntN(2) == 0 { // part of a sensor, and flipped
			shading.Left, shading.Top, shading.Right, shading.Bottom = 0.9, oneOf(random, 0.2, 0.8), 0.3, 0.5
		}
		const black, grey = 4096, 0.6
		src := mosaic(in, func(x, y int, c colour) int {
			return black + int(math.Round((65535-black)*grey/gainAt(shading, c, (float64(x)+0.5)/float64(in.Width), (float64(y)+0.5)/float64(in.Height))))
		})
		config := Config{In: in, Out: oneOf(random, RGB, RGBA64LE), Crop: unpack.Crop{Left: random.IntN(30), Top: random.IntN(20), Right: random.IntN(9)}}
		width, height := config.inputSize()
		ratio := oneOf(random, 1, 1, 2, 0.7, 1.5, 2.6)
		config.Width, config.Height = int(float64(width)/ratio), int(float64(height)/ratio)
		look := Look{Levels: neutral.Levels, Shading: shading, Matrix: oneOf(random, identity, cameraMatrix)}
		look.Black = black
		picture, full := mustConvert(t, must(NewConverter(config)), look, src), float64(int(1)<<config.Out.depth()-1)
		for i := range config.Width * config.Height {
			for c, got := range rgbAt(config.Out, picture[0], i%config.Width, i/config.Width) {
				if math.Abs(float64(got)/full-grey) > 1.5/255 {
					t.Fatalf("%+v: colour %d of pixel %d is %.3f, want %g", config, c, i, float64(got)/full, grey)
				}
			}
		}
	}
}

func TestEverySampleFollowsACurveOfPoints(t *testing.T) {
	in := frameOf("mono16le", 256, 256)
	src := mosaic(in, func(x, y int, _ colour) int { return 256*y + x })
	converter, curve := must(NewConverter(Config{In: in, Out: GRAY8})), &Curve{}
	for _, points := range [][][2]float64{
		contrast.Points, knee.Points, {{0, 0}, {1, 1}}, {{0, 1}, {1, 0}}, {{0.1, 0.1}, {0.7, 1}}, {{0, 0}, {0.3, 0.9}, {0.6, 0.2}, {1, 1}}, {{0, 0}, {0.7, 1}, {1, 1}},
	} {
		curve.Points = append(curve.Points[:0], points...) // in place, as the elements do
		look := Look{Levels: neutral.Levels, Curve: curve}
		for sample, got := range mustConvert(t, converter, look, src)[0].Data {
			if want := 255 * model(look, [3]int{green: sample})[green]; math.Abs(float64(got)-want) > 1.8 {
				t.Fatalf("%v takes %d to %d, want %.2f", points, sample, got, want)
			}
		}
	}
}

func TestAUsualCurveKeepsTheFastestKernels(t *testing.T) {
	converter := must(NewConverter(Config{In: frameOf("rggb", 8, 8), Out: NV12}))
	if converter.SetLook(Look{Levels: daylight, Matrix: cameraMatrix, Curve: contrast}) != nil || converter.tone.isWide || !converter.tone.usesChords {
		t.Error("it is refused, or takes slower ones")
	}
}
