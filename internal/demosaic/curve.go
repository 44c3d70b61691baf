package demosaic

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sort"
)

// Curve takes linear light to the output. It runs straight between its points, and
// level past the first and the last.
type Curve struct {
	// Points are pairs of light and output, both from 0 to 1, in rising order of light.
	Points [][2]float64
}

func (c *Curve) validate() error {
	if len(c.Points) < 2 {
		return errors.New("a tone curve needs at least 2 points")
	}
	for i, point := range c.Points {
		if !isWithin(point[0], 0, 1) || !isWithin(point[1], 0, 1) {
			return fmt.Errorf("the tone curve's point %v is not within 0 to 1", point)
		}
		if i > 0 && point[0] <= c.Points[i-1][0] {
			return fmt.Errorf("the tone curve's point %v does not come after %v", point, c.Points[i-1])
		}
	}
	return nil
}

// transfer is the curve in force: its points, or else its gamma.
type transfer struct {
	gamma  float64
	points [][2]float64
	// changes counts the curves so far, for those who keep tables of one.
	changes int
}

func (t *transfer) set(look Look) {
	var points [][2]float64
	if look.Curve != nil {
		points = look.Curve.Points
	}
	if t.changes == 0 || look.Gamma != t.gamma || !slices.Equal(points, t.points) {
		t.gamma, t.points, t.changes = look.Gamma, append(t.points[:0], points...), t.changes+1
	}
}

func (t *transfer) at(light float64) float64 {
	switch {
	case len(t.points) > 0:
		next := 1 + sort.Search(len(t.points)-2, func(i int) bool { return t.points[1+i][0] >= light })
		a, b := t.points[next-1], t.points[next]
		return a[1] + (b[1]-a[1])*min(max((light-a[0])/(b[0]-a[0]), 0), 1)
	case t.gamma != 0:
		return math.Pow(light, 1/t.gamma)
	case light <= 0.0031308:
		return 12.92 * light
	}
	return 1.055*math.Pow(light, 1/2.4) - 0.055
}

// lane is at for narrow lanes.
func (t *transfer) lane(light float64) float64 { return t.at(light)*255*byteStep + byteStep/2 }

// parabolas are a curve for narrow lanes: one for each octave of light, the
// brightest first. A parabola's variable runs from -1 at the dark end to 0 at the
// bright one, as the light's bits do when they are shifted to the top of a word
// and read with a sign.
type parabolas struct {
	// terms are the 16 constant ones, the linear ones, then the square ones.
	terms [3 * 16]uint16
	// bytes has the low bytes of each 16 terms, then the high ones.
	bytes [3 * 32]byte
	// isClose says that they can stand for a curve of points.
	isClose bool
	// What they were made for: the transfer's changes, and the light that is white.
	changes, white int
}

// fit goes through each octave's ends and middle.
func (p *parabolas) fit(curve *transfer, white int) {
	if p.changes == curve.changes && p.white == white {
		return
	}
	p.changes, p.white, p.isClose = curve.changes, white, curve.at(0) < 0.5/255
	for octave := range bits.Len(uint(white)) {
		top := math.Ldexp(1, 1+octave) / float64(white)
		at := func(share float64) float64 { return curve.lane(share * top) }
		bright, middle, dark := at(1), at(0.75), at(0.5)
		terms := [...]float64{bright, 3*bright - 4*middle + dark, 2*bright - 4*middle + 2*dark}
		for power, term := range terms {
			word, n := uint16(int32(math.Round(term))), 15-octave
			p.terms[16*power+n] = word
			p.bytes[32*power+n], p.bytes[32*power+16+n] = byte(word), byte(word>>8)
		}
		p.isClose = p.isClose && (len(curve.points) == 0 || follows(terms, at))
	}
}

// follows reports whether a parabola stays near a curve, and within a lane.
func follows(terms [3]float64, at func(share float64) float64) bool {
	const steps, spare = 128, 8
	for i := range steps + 1 {
		x := float64(i)/steps - 1
		slope := terms[1] + terms[2]*x
		value := terms[0] + slope*x
		fits := isWithin(value, spare, math.MaxInt16-spare) && max(math.Abs(slope), math.Abs(terms[2])) < math.MaxInt16-spare
		if !fits || math.Abs(value-at(1+x/2)) > 1.25*byteStep {
			return false
		}
	}
	return true
}
