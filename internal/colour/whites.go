package colour

import "math"

// chroma is log R/G and log B/G, as the sensor reads them.
type chroma struct{ r, b float64 }

func chromaOf(light rgb) chroma {
	return chroma{math.Log(light[red] / light[green]), math.Log(light[blue] / light[green])}
}

// A scene of one colour would otherwise ask for a gain without bound.
const maxGain = 16

func chromaOfGains(red, blue float64) chroma {
	return chromaOf(rgb{1 / max(red, 1.0/maxGain), 1, 1 / max(blue, 1.0/maxGain)})
}

// gains are rounded, so that they come to rest.
func (c chroma) gains() (red, blue float64) {
	gain := func(logRatio float64) float64 {
		return math.Round(min(max(math.Exp(-logRatio), 1.0/maxGain), maxGain)*1e4) / 1e4
	}
	return gain(c.r), gain(c.b)
}

func (c chroma) squaredDistance(d chroma) float64 { return square(c.r-d.r) + square(c.b-d.b) }

func (c chroma) towards(d chroma, share float64) chroma {
	return chroma{c.r + share*(d.r-c.r), c.b + share*(d.b-c.b)}
}

// whites says what a sensor reads of grey under real lights.
type whites struct {
	// curve has them by rising temperature.
	curve  []whitePoint
	kind   whitesKind
	margin float64
}

type whitesKind int

const (
	typical    whitesKind = iota // any sensor's white will do, and the curve is a typical one
	calibrated                   // whites lie within the margin of the curve
	unbounded                    // infrared light makes any white possible, and its temperature unknown
)

type whitePoint struct {
	kelvin float64
	chroma
}

// anySensor has about the median of Raspberry Pi's calibrations.
var anySensor = &whites{curve: []whitePoint{
	{2500, chroma{-0.1, -1.15}}, {4000, chroma{-0.5, -0.65}}, {5500, chroma{-0.7, -0.45}}, {8000, chroma{-0.9, -0.3}},
}}

var anyWhite = &whites{kind: unbounded, curve: []whitePoint{{kelvin: usualKelvin}}}

// daylight is the white to assume where a scene shows none.
func (w *whites) daylight() chroma { return w.at(5000) }

func (w *whites) at(kelvin float64) chroma {
	i, j, share := bracket(w.curve, kelvin, func(p *whitePoint) float64 { return p.kelvin })
	// The files' curves are straight in the ratios.
	mix := func(from, to float64) float64 { return math.Log(math.Exp(from)*(1-share) + math.Exp(to)*share) }
	return chroma{mix(w.curve[i].r, w.curve[j].r), mix(w.curve[i].b, w.curve[j].b)}
}

// nearest returns the temperature of the curve's nearest point, and how far that is.
func (w *whites) nearest(c chroma) (kelvin, distance float64) {
	kelvin, least := w.curve[0].kelvin, c.squaredDistance(w.curve[0].chroma)
	for i := 1; i < len(w.curve); i++ {
		from, to := &w.curve[i-1], &w.curve[i]
		length := from.squaredDistance(to.chroma)
		if length == 0 {
			continue
		}
		share := ramp((c.r-from.r)*(to.r-from.r)+(c.b-from.b)*(to.b-from.b), 0, length)
		if away := c.squaredDistance(from.towards(to.chroma, share)); away < least {
			kelvin, least = from.kelvin+share*(to.kelvin-from.kelvin), away
		}
	}
	return kelvin, math.Sqrt(least)
}

// likelihood is 1 for a colour that grey can have, and falls to 0 away from those.
func (w *whites) likelihood(c chroma) float64 {
	// Data that is already balanced reads about equal in all colours, and so does a
	// camera without an infrared filter, whose driver has the usual sensor's name.
	const balancedRadius, falloff = 0.15, 0.12
	outside := math.Sqrt(c.squaredDistance(chroma{0, -0.1})) - balancedRadius
	switch w.kind {
	case typical:
		outside = min(outside, outsideAnySensors(c))
	case calibrated:
		_, distance := w.nearest(c)
		outside = min(outside, distance-w.margin)
	case unbounded:
		return 1
	}
	return math.Exp(-square(max(outside, 0)/falloff) / 2)
}

// preference chooses among likely whites. Few sensors read grey as green as most
// read leaves.
func (w *whites) preference(c chroma) float64 {
	const usualSum, deviation = -1.15, 0.4
	if w.kind != typical {
		return 1
	}
	return math.Exp(-square(min(c.r+c.b-usualSum, 0)/deviation) / 2)
}

// outsideAnySensors is the distance from the whites of calibrated sensors. The
// warmest are left out, since a red wall in daylight reads the same.
func outsideAnySensors(c chroma) float64 {
	const least, mostRed, mostBlue, leastSum = -1.5, -0.15, 0, -1.9
	r, b := max(least-c.r, c.r-mostRed, 0), max(least-c.b, c.b-mostBlue, 0)
	return math.Sqrt(r*r + b*b + square(max(leastSum-c.r-c.b, 0))/2)
}

// bracket returns the entries on either side of a temperature, and the second
// one's share. Past the ends, they are held.
func bracket[T any](entries []T, kelvin float64, kelvinOf func(*T) float64) (i, j int, share float64) {
	for j < len(entries)-1 && kelvinOf(&entries[j]) < kelvin {
		j++
	}
	if j == 0 {
		return 0, 0, 0
	}
	return j - 1, j, ramp(kelvin, kelvinOf(&entries[j-1]), kelvinOf(&entries[j]))
}

// thermometer holds a temperature against noise, so that tables are seldom made again.
type thermometer struct{ kelvin float64 }

func (t *thermometer) follow(kelvin float64) float64 {
	// The eye sees a change of about five mireds.
	const leastMireds = 1
	if t.kelvin == 0 || math.Abs(1e6/kelvin-1e6/t.kelvin) > leastMireds {
		t.kelvin = math.Round(kelvin)
	}
	return t.kelvin
}
