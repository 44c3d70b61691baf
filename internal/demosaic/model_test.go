package demosaic

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

// model returns a flat patch's colour from 0 to 1, for samples on the 16-bit scale.
func model(look Look, samples [3]int) [3]float64 {
	var light [3]float64
	for c, gain := range [3]float64{look.RedGain, 1, look.BlueGain} {
		light[c] = min(max(float64(samples[c]-look.Black)/float64(look.White-look.Black)*look.Gain*gain, 0), 1)
	}
	if look.MatrixAfterCurve {
		return clamped(mixed(look.Matrix, curved(look, light)))
	}
	return curved(look, clamped(mixed(look.Matrix, light)))
}

func clamped(rgb [3]float64) [3]float64 {
	return [3]float64{min(max(rgb[0], 0), 1), min(max(rgb[1], 0), 1), min(max(rgb[2], 0), 1)}
}

func mixed(matrix [3][3]float64, rgb [3]float64) (out [3]float64) {
	if matrix == [3][3]float64{} {
		return rgb
	}
	for c, row := range matrix {
		out[c] = row[0]*rgb[0] + row[1]*rgb[1] + row[2]*rgb[2]
	}
	return out
}

func curved(look Look, rgb [3]float64) (out [3]float64) {
	for c, light := range rgb {
		switch {
		case look.Curve != nil:
			out[c] = look.Curve.Points[0][1]
			for i, b := range look.Curve.Points[1:] {
				a := look.Curve.Points[i]
				out[c] += (b[1] - a[1]) * min(max((light-a[0])/(b[0]-a[0]), 0), 1)
			}
		case look.Gamma != 0:
			out[c] = math.Pow(light, 1/look.Gamma)
		case light > 0.0031308:
			out[c] = 1.055*math.Pow(light, 1/2.4) - 0.055
		default:
			out[c] = 12.92 * light
		}
	}
	return out
}

// randomPatch returns a small frame of one colour, often dark, that is not clipped.
func randomPatch(random *rand.Rand, look Look) (in unpack.Frame, src []byte, samples [3]int) {
	in = frameOf(oneOf(random, "rggb", "bggr", "grbg", "gbrg")+oneOf(random, "", "10le", "12le", "14le", "16le"), 2+random.IntN(6), 2+random.IntN(6))
	shift, brightest := 16-in.Format.Depth, math.Pow(65535, random.Float64())
	for c := range samples {
		sample := look.Black + int(oneOf(random, brightest, 65535)*random.Float64())
		samples[c] = max(0, min(sample, look.White-1<<shift-1)) >> shift << shift
	}
	return in, mosaic(in, func(_, _ int, c colour) int { return samples[c] >> shift }), samples
}

// Every pixel counts, so this checks the borders of the smallest frames too.
func TestFlatPatchesMatchTheModel(t *testing.T) {
	random := seeded(4)
	for range scaled(3000) {
		look := randomLook(random)
		look.Matrix, look.Curve = oneOf(random, [3][3]float64{}, cameraMatrix), oneOf(random, nil, nil, nil, contrast, knee)
		look.MatrixAfterCurve = look.Gamma == 0 && random.IntN(2) == 0
		in, src, samples := randomPatch(random, look)
		config := Config{In: in, Out: RGB, Method: oneOf(random, Edge, Bilinear)}
		if random.IntN(2) == 0 { // of any size
			config.Width, config.Height = oneOf(random, in.Width/2, 1+random.IntN(12)), oneOf(random, in.Height/2, 1+random.IntN(12))
		}
		full, tolerance := 255.0, 2.0
		if in.Format.Depth < 16 && random.IntN(8) == 0 {
			config.Out, full, tolerance = RGBA64LE, 65535, 64
		}
		planes, want := mustConvert(t, must(NewConverter(config)), look, src), model(look, samples)
		width, height := config.Size()
		for i := range width * height {
			for c, got := range rgbAt(config.Out, planes[0], i%width, i/width) {
				if math.Abs(float64(got)-full*want[c]) > tolerance {
					t.Fatalf("%+v, %+v, samples %v: colour %d of pixel %d is %d, want %.1f", config, look, samples, c, i, got, full*want[c])
				}
			}
		}
	}
}

func TestEverySampleFollowsTheCurve(t *testing.T) {
	in := frameOf("mono16le", 256, 256)
	src := mosaic(in, func(x, y int, _ colour) int { return 256*y + x })
	converter := must(NewConverter(Config{In: in, Out: GRAY8}))
	for _, gamma := range []float64{0, 0.1, 0.5, 1, 2.2, 3, 10} {
		look := neutral
		look.Gamma = gamma
		grey := mustConvert(t, converter, look, src)[0].Data
		for sample, got := range grey {
			if want := 255 * model(look, [3]int{green: sample})[green]; math.Abs(float64(got)-want) > 0.8 {
				t.Fatalf("gamma %g takes %d to %d, want %.2f", gamma, sample, got, want)
			}
		}
		if grey[0] != 0 || grey[65535] != 255 {
			t.Errorf("gamma %g runs from %d to %d", gamma, grey[0], grey[65535])
		}
	}
}

// A matrix has curves of its own, which are faster and less close.
func TestEveryGreyFollowsTheCurveAfterAMatrix(t *testing.T) {
	in := frameOf("rggb16le", 2, 2)
	converter := must(NewConverter(Config{In: in, Out: RGB}))
	for _, gamma := range []float64{2.2, 0, 1.8, 2.25, 2, 1} {
		look, before := neutral, 0
		look.Matrix, look.Gamma = cameraMatrix, gamma
		for sample := 0; sample <= 65535; sample += 1 + min(sample/64, (65535-sample)/2) {
			got := int(mustConvert(t, converter, look, mosaic(in, func(_, _ int, _ colour) int { return sample }))[0].Data[green])
			want := 255 * model(look, [3]int{sample, sample, sample})[green]
			if isEnd := sample%65535 == 0; math.Abs(float64(got)-want) > 2 || got < before || isEnd && got != sample/257 {
				t.Fatalf("gamma %g takes %d to %d, want %.2f and at least %d", gamma, sample, got, want, before)
			}
			before = got
		}
		if gamma <= 2.2 && !converter.tone.usesChords {
			t.Errorf("gamma %g takes the slower kernels", gamma)
		}
	}
}

func TestYUVFollowsTheStandards(t *testing.T) {
	random := seeded(5)
	for range scaled(500) {
		look := Look{Levels: daylight, Matrix: oneOf(random, identity, cameraMatrix), MatrixAfterCurve: random.IntN(2) == 0}
		in, src, samples := randomPatch(random, look)
		config := Config{In: in, Out: oneOf(random, NV12, I420, GRAY8, YUY2, UYVY), BT709: random.IntN(2) == 0, FullRange: random.IntN(2) == 0}
		rgb := model(look, samples)
		if look.MatrixAfterCurve { // whose strong colours are clipped only as YUV
			rgb = mixed(look.Matrix, model(Look{Levels: daylight}, samples))
		}
		y, blueSpan, redSpan := 0.299*rgb[red]+0.587*rgb[green]+0.114*rgb[blue], 1.772, 1.402
		if config.BT709 {
			y, blueSpan, redSpan = 0.2126*rgb[red]+0.7152*rgb[green]+0.0722*rgb[blue], 1.8556, 1.5748
		}
		u, v := (rgb[blue]-y)/blueSpan, (rgb[red]-y)/redSpan
		y, u, v = min(max(y, 0), 1), min(max(u, -0.5), 0.5), min(max(v, -0.5), 0.5)
		want := [3]float64{16 + 219*y, 128 + 224*u, 128 + 224*v}
		if config.FullRange || config.Out == GRAY8 {
			want = [3]float64{255 * y, 128 + 255*u, 128 + 255*v}
		}
		for p, plane := range mustConvert(t, must(NewConverter(config)), look, src) {
			for i, got := range plane.Data {
				channel := p
				switch config.Out {
				case NV12:
					channel += p * (i % 2)
				case YUY2, UYVY:
					channel = strings.IndexByte("YUV", map[Format]string{YUY2: "YUYV", UYVY: "UYVY"}[config.Out][i%4])
				}
				if math.Abs(float64(got)-want[channel]) > 1 {
					t.Fatalf("%+v, samples %v: byte %d of plane %d is %d, want %.1f", config, samples, i, p, got, want[channel])
				}
			}
		}
	}
}

func TestClippedHighlightsAreWhite(t *testing.T) {
	random := seeded(11)
	for _, format := range []string{"rggb", "grbg10le", "bggr16le"} {
		in := frameOf(format, 6, 4)
		src := mosaic(in, func(_, _ int, _ colour) int { return 1<<in.Format.Depth - 1 })
		for out, white := range map[Format]int{RGB: 255, RGBA64LE: 65535} {
			for _, size := range [][2]int{{6, 4}, {3, 2}, {2, 2}, {5, 3}} {
				converter := must(NewConverter(Config{In: in, Out: out, Width: size[0], Height: size[1]}))
				for _, gains := range [][3]float64{{1, 1.9, 1.6}, {1, 0.5, 2.5}, {0.6, 2, 1.5}, {1.1, 0.3, 0}, {4096, 4096, 1}} {
					for _, matrix := range [][3][3]float64{identity, cameraMatrix} {
						look := Look{Levels: unpack.Levels{Black: 4096, White: 65535, Gain: gains[0], RedGain: gains[1], BlueGain: gains[2]}, Matrix: matrix}
						look.Shading, look.MatrixAfterCurve = oneOf(random, nil, randomShading(random, 1, 4)), random.IntN(2) == 0
						if got := rgbAt(out, mustConvert(t, converter, look, src)[0], 1, 1); got != [3]int{white, white, white} {
							t.Errorf("%s to %v with %+v gives %v", format, out, look, got)
						}
					}
				}
			}
		}
	}
}
