package pipelines

import (
	"image"
	"math"
)

// The still life is the demo's scene for colour: lit balls before a grey wall.
// The sensor that sees it has overlapping filters, as real ones do.
const (
	stillLifeFile          = "testdata/balls_rggb10p_320x240.raw"
	ballSpacing, ballSize  = 80, 31
	ballColumns, ballCount = 4, 12
)

var filterOverlap = [3][3]float64{{0.68, 0.23, 0.09}, {0.14, 0.70, 0.16}, {0.06, 0.26, 0.68}}

func ballColour(n int) [3]float64 { return patches[n/len(patches[0])][n%len(patches[0])] }

// stillLifeLight is linear, with 1 for white.
func stillLifeLight(x, y float64) (light [3]float64) {
	dx, dy := (math.Mod(x, ballSpacing)-ballSpacing/2)/ballSize, (math.Mod(y, ballSpacing)-ballSpacing/2)/ballSize
	if facing := 1 - dx*dx - dy*dy; facing > 0 {
		lit := max(0, -0.4*dx-0.5*dy+0.77*math.Sqrt(facing))
		for channel, shown := range ballColour(int(y/ballSpacing)*ballColumns + int(x/ballSpacing)) {
			light[channel] = math.Pow(shown/255, 2.2)*(0.05+0.9*lit) + 0.5*math.Pow(lit, 80)
		}
		return light
	}
	wall := 0.55 - 0.3*(x+y)/(detailWidth+detailHeight)
	wall *= min(max(0.15+4*(math.Hypot(dx-0.12, dy-0.15)-0.9), 0.15), 1)
	return [3]float64{wall, wall, wall}
}

// stillLifeColour is for senseFrame, which halves the light.
func stillLifeColour(x, y int) (colour [3]float64) {
	const side = 3
	for i := range side * side {
		light := stillLifeLight(float64(x)+(float64(i%side)+0.5)/side, float64(y)+(float64(i/side)+0.5)/side)
		for channel, filter := range filterOverlap {
			colour[channel] += (filter[0]*light[0] + filter[1]*light[1] + filter[2]*light[2]) / (side * side)
		}
	}
	for channel, light := range colour {
		colour[channel] = 255 * math.Pow(2*min(light, 1), 1/2.2)
	}
	return colour
}

// stillLifeError is the mean error at the balls' middles, in levels, of a picture of twice the size.
func stillLifeError(picture image.Image, left int) (mean float64) {
	for n := range ballCount {
		x, y := n%ballColumns*ballSpacing+ballSpacing/2, n/ballColumns*ballSpacing+ballSpacing/2
		r, g, b, _ := picture.At(2*(left+x), 2*y).RGBA()
		for channel, light := range stillLifeLight(float64(x), float64(y)) {
			mean += math.Abs(float64([]uint32{r, g, b}[channel])/257-255*math.Pow(light, 1/2.2)) / (3 * ballCount)
		}
	}
	return mean
}
