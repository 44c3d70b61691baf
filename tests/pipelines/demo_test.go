package pipelines

import (
	"image"
	"math"
	"strings"
	"sync"
	"testing"
)

// The demo's scene has the detail that demosaics get wrong: a star, rings and
// ever closer pickets, over a row of the chart's colours.
const (
	detailWidth, detailHeight = 320, 240
	detailFile                = "testdata/detail_rggb10p_320x240.raw"
)

func detailAt(x, y float64) [3]float64 {
	isLight := false
	switch star, rings := math.Hypot(x-80, y-76), math.Hypot(x-240, y-76); {
	case y >= 204:
		return patches[0][int(x)*len(patches[0])/detailWidth]
	case y >= 156:
		isLight = y > 198 || math.Sin((x+y/8)*(0.25+x/330)) > 0
	case star < 72:
		isLight = math.Sin(36*math.Atan2(y-76, x-80)) > 0
	case rings < 72:
		isLight = math.Sin(rings*(0.3+rings/90)) > 0
	default:
		return [3]float64{150, 165, 185}
	}
	if isLight {
		return [3]float64{235, 232, 225}
	}
	return [3]float64{50, 50, 55}
}

var detailPixels = sync.OnceValue(func() (pixels [][3]float64) {
	for i := range detailWidth * detailHeight {
		pixels = append(pixels, throughLens(i%detailWidth, i/detailWidth))
	}
	return pixels
})

func detailColour(x, y int) [3]float64 { return detailPixels()[y*detailWidth+x] }

// throughLens gathers the light that is spread over a pixel.
func throughLens(x, y int) (colour [3]float64) {
	const side, spread = 6, 1.5
	for i := range side * side {
		dx, dy := spread*((float64(i%side)+0.5)/side-0.5), spread*((float64(i/side)+0.5)/side-0.5)
		for channel, shown := range detailAt(min(max(float64(x)+0.5+dx, 0), detailWidth-1), float64(y)+0.5+dy) {
			colour[channel] += math.Pow(shown, 2.2) / (side * side)
		}
	}
	for channel, light := range colour {
		colour[channel] = math.Pow(light, 1/2.2)
	}
	return colour
}

// detailPSNR compares the scene with one of the demo's lower quarters, less a border.
func detailPSNR(picture image.Image, left int) float64 {
	sum, count := 0.0, 0.0
	for y := 4; y < detailHeight-4; y++ {
		for x := 4; x < detailWidth-4; x++ {
			r, g, b, _ := picture.At(2*(left+x)+1, 2*(detailHeight+y)+1).RGBA()
			for channel, want := range detailColour(x, y) {
				sum, count = sum+math.Pow(float64([]uint32{r, g, b}[channel])/257-want, 2), count+1
			}
		}
	}
	return 10 * math.Log10(255*255*count/sum)
}

func TestDemo(t *testing.T) {
	t.Parallel()
	_, packed := senseFrame("rggb", detailWidth, detailHeight, detailWidth*5/4, detailColour)
	expectStored(t, detailFile, packed)
	_, packed = senseFrame("rggb", detailWidth, detailHeight, detailWidth*5/4, stillLifeColour)
	expectStored(t, stillLifeFile, packed)
	s := newShell(t)
	if output := s.run(`"$ROOT"/examples/pipelines/demo.sh demo.png`); !strings.Contains(output, chartLevels) {
		t.Errorf("the pipeline is not printed: %s", output)
	}
	picture := s.picture("demo.png")
	left, right := detailPSNR(picture, 0), detailPSNR(picture, detailWidth)
	if left < 15 || right < left+5 {
		t.Errorf("bayer2rgb has %.1f dB, and bayerconvert %.1f", left, right)
	}
	if left, right := stillLifeError(picture, 0), stillLifeError(picture, detailWidth); left < 30 || right > 12 {
		t.Errorf("with nothing set, bayer2rgb's colours are %.1f levels off, and bayerconvert's %.1f", left, right)
	}
}
