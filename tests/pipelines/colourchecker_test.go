package pipelines

import (
	"image"
	"math"
	"testing"
)

// colourChecker has the chart's published sRGB colours, row by row.
var colourChecker = [24][3]float64{
	{115, 82, 68}, {194, 150, 130}, {98, 122, 157}, {87, 108, 67}, {133, 128, 177}, {103, 189, 170},
	{214, 126, 44}, {80, 91, 166}, {193, 90, 99}, {94, 60, 108}, {157, 188, 64}, {224, 163, 46},
	{56, 61, 150}, {70, 148, 73}, {175, 54, 60}, {231, 199, 31}, {187, 86, 149}, {8, 133, 161},
	{243, 243, 242}, {200, 200, 200}, {160, 160, 160}, {122, 122, 121}, {85, 85, 85}, {52, 52, 52},
}

// undoSRGB takes a level from 0 to 255 to linear light.
func undoSRGB(level float64) float64 {
	if level /= 255; level <= 0.04045 {
		return level / 12.92
	}
	return math.Pow((level+0.055)/1.055, 2.4)
}

func eachColour(colour [3]float64, change func(float64) float64) [3]float64 {
	return [3]float64{change(colour[0]), change(colour[1]), change(colour[2])}
}

// meanAround returns the mean levels, from 0 to 255, of a square.
func meanAround(picture image.Image, x, y, radius int) (mean [3]float64) {
	side := 2*radius + 1
	for i := range side * side {
		r, g, b, _ := picture.At(x-radius+i%side, y-radius+i/side).RGBA()
		for c, value := range []uint32{r, g, b} {
			mean[c] += float64(value) / 257 / float64(side*side)
		}
	}
	return mean
}

// chartError is the mean CIEDE2000 of the 24 patches, after the one gain that
// matches the four middle greys. corners has the centres of the corner patches,
// clockwise from dark skin.
func chartError(picture image.Image, corners [4]complex128, undoCurve func(float64) float64) (mean float64) {
	var seen [24][3]float64
	var seenGreys, trueGreys float64
	for i := range seen {
		across, down := complex(float64(i%6)/5, 0), complex(float64(i/6)/3, 0)
		centre := (corners[0]*(1-across)+corners[1]*across)*(1-down) + (corners[3]*(1-across)+corners[2]*across)*down
		seen[i] = eachColour(meanAround(picture, int(real(centre)), int(imag(centre)), int(real(corners[1]-corners[0])/25)), undoCurve)
		for c := 0; c < 3 && i >= 19 && i <= 22; c++ {
			seenGreys, trueGreys = seenGreys+seen[i][c], trueGreys+undoSRGB(colourChecker[i][c])
		}
	}
	for i := range seen {
		matched := eachColour(seen[i], func(light float64) float64 { return light * trueGreys / seenGreys })
		mean += ciede2000(labOf(matched), labOf(eachColour(colourChecker[i], undoSRGB))) / 24
	}
	return mean
}

func labOf(c [3]float64) [3]float64 {
	f := eachColour([3]float64{
		(0.4124564*c[0] + 0.3575761*c[1] + 0.1804375*c[2]) / 0.95047,
		0.2126729*c[0] + 0.7151522*c[1] + 0.0721750*c[2],
		(0.0193339*c[0] + 0.1191920*c[1] + 0.9503041*c[2]) / 1.08883,
	}, func(t float64) float64 {
		if t <= 216.0/24389 {
			return (t*24389/27 + 16) / 116
		}
		return math.Cbrt(t)
	})
	return [3]float64{116*f[1] - 16, 500 * (f[0] - f[1]), 200 * (f[1] - f[2])}
}

func ciede2000(p, q [3]float64) float64 {
	const degree = math.Pi / 180
	vividness := func(chroma float64) float64 { return math.Sqrt(1 / (1 + math.Pow(25/chroma, 7))) }
	stretch := 1.5 - vividness((math.Hypot(p[1], p[2])+math.Hypot(q[1], q[2]))/2)/2
	c1, c2 := math.Hypot(stretch*p[1], p[2]), math.Hypot(stretch*q[1], q[2])
	h1 := math.Atan2(p[2], stretch*p[1])
	turn := math.Remainder(math.Atan2(q[2], stretch*q[1])-h1, 2*math.Pi)
	l, c, h := (p[0]+q[0])/2-50, (c1+c2)/2, math.Mod(h1+turn/2+2*math.Pi, 2*math.Pi)
	t := 1 - 0.17*math.Cos(h-30*degree) + 0.24*math.Cos(2*h) + 0.32*math.Cos(3*h+6*degree) - 0.2*math.Cos(4*h-63*degree)
	dl := (q[0] - p[0]) / (1 + 0.015*l*l/math.Sqrt(20+l*l))
	dc := (c2 - c1) / (1 + 0.045*c)
	dh := 2 * math.Sqrt(c1*c2) * math.Sin(turn/2) / (1 + 0.015*c*t)
	fromBlue := (h/degree - 275) / 25
	return math.Sqrt(dl*dl + dc*dc + dh*dh - 2*vividness(c)*math.Sin(60*degree*math.Exp(-fromBlue*fromBlue))*dc*dh)
}

func TestCIEDE2000HasSharmasKnownAnswers(t *testing.T) {
	for want, pair := range map[float64][2][3]float64{
		2.0425:  {{50, 2.6772, -79.7751}, {50, 0, -82.7485}},
		27.1492: {{50, 2.5, 0}, {73, 25, -18}},
		1.2644:  {{60.2574, -34.0099, 36.2677}, {60.4626, -34.1751, 39.4387}},
	} {
		if got := ciede2000(pair[0], pair[1]); math.Abs(got-want) > 1e-4 {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}
