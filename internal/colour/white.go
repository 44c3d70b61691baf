package colour

import (
	"bayerunpack/unpack"
)

// finding is what one sample says of the light.
type finding struct {
	white chroma
	// confidence is 1 where white is to be believed, and 0 where nothing looks grey.
	confidence float64
	// lit is 1 where enough zones show a colour at all, and 0 in the dark.
	lit float64
}

// enoughZones is the share of a frame that can settle its white.
const enoughZones = 0.02

// averageOf is the grey world.
func averageOf(spots []spot, zones int) finding {
	if len(spots) == 0 {
		return finding{}
	}
	var sum rgb
	for i := range spots {
		for c, value := range spots[i].light {
			sum[c] += value
		}
	}
	lit := ramp(float64(len(spots))/float64(zones), 0, enoughZones)
	return finding{chromaOf(sum), lit, lit}
}

// nearGreyOf starts at the mean of the light that could be grey, in which bright
// surfaces count most, and moves to where colours crowd. Surfaces of other colours
// then count for nothing.
func nearGreyOf(spots []spot, zones int, possible *whites) (found finding) {
	const moves, nearness = 10, 0.15
	found.lit = ramp(float64(len(spots))/float64(zones), 0, enoughZones)
	var support float64
	for i := range spots {
		s := &spots[i]
		s.chroma = chromaOf(s.light)
		s.weight *= possible.likelihood(s.chroma) * possible.preference(s.chroma)
		if support += s.weight * s.light[green]; support > 0 {
			found.white = found.white.towards(s.chroma, s.weight*s.light[green]/support)
		}
	}
	for range moves {
		if found.white, support = weightedMean(spots, found.white, nearness); support == 0 {
			return found
		}
	}
	// Without a tuning file's shading, greys differ too much to look closer.
	for i := 0; possible.kind != typical && i < moves/2; i++ {
		found.white, _ = weightedMean(spots, found.white, nearness/2)
	}

	// One colour alone may be a wall's or the light's, and must be a likely white
	// to count. Among other colours, an unusual white is believed too.
	others := 0
	for i := range spots {
		if spots[i].chroma.squaredDistance(found.white) > square(2*nearness) {
			others++
		}
	}
	belief := possible.likelihood(found.white) + 2*float64(others)/float64(len(spots))
	found.confidence = ramp(belief, 0.45, 0.9) * ramp(support/float64(zones), 0, enoughZones)
	return found
}

// weightedMean weighs by a bell that is close to a Gaussian of deviation reach,
// but cheaper, and 0 beyond four of them.
func weightedMean(spots []spot, around chroma, reach float64) (mean chroma, total float64) {
	scale := 1 / square(4*reach)
	for i := range spots {
		s := &spots[i]
		weight := s.weight * square(square(square(max(1-s.chroma.squaredDistance(around)*scale, 0))))
		mean.r, mean.b, total = mean.r+weight*s.chroma.r, mean.b+weight*s.chroma.b, total+weight
	}
	if total < 1e-9 {
		return around, 0
	}
	return chroma{mean.r / total, mean.b / total}, total
}

// white follows the light's colour from one finding to the next.
type white struct {
	// trusted is the scene's last white that was beyond doubt.
	trusted    chroma
	hasTrusted bool
	knowsScene bool

	isSet           bool
	current, target chroma
}

func (w *white) forgetScene() { w.hasTrusted, w.knowsScene = false, false }

// weigh returns the white to aim for. Where the scene shows none, that is the
// last one it showed, or else daylight. Gains would only colour a dark frame's noise.
func (w *white) weigh(found finding, possible *whites) chroma {
	fallback := w.trusted
	if !w.hasTrusted {
		fallback = chroma{}.towards(possible.daylight(), found.lit)
	}
	return fallback.towards(found.white, found.confidence)
}

func (w *white) observe(found finding, possible *whites) {
	// Within a scene, a finding moves the target less the more it is in doubt.
	const leastShare, mostShare = 0.05, 0.5
	share := 1.0
	if w.knowsScene {
		share = max(leastShare, mostShare*square(found.confidence))
	}
	w.target, w.knowsScene = w.target.towards(w.weigh(found, possible), share), w.knowsScene || found.lit > 0
	if found.confidence == 1 {
		w.trusted, w.hasTrusted = found.white, true
	}
	if !w.isSet {
		w.isSet, w.current = found.lit > 0, w.target
	}
}

// next returns the gains for one more frame.
func (w *white) next() (red, blue float64) {
	w.current = w.current.towards(w.target, step)
	return w.current.gains()
}

// greyWorld follows the gains that make each frame's average grey.
type greyWorld struct {
	reader    reader
	isSet     bool
	red, blue float64
}

func (g *greyWorld) next(source Source, src []byte, black, white int) (red, blue float64, err error) {
	const step = 0.1
	if err := g.reader.aim(source); err != nil {
		return 1, 1, err
	}
	levels, ok := unpack.DefaultLevels(), false
	levels.Black, levels.White, red, blue = black, white, 1, 1
	if g.reader.SetLevels(levels) == nil {
		red, blue, ok = g.reader.GreyWorld(src)
	}
	switch {
	case !g.isSet:
		g.red, g.blue, g.isSet = red, blue, ok
	case ok:
		g.red, g.blue = g.red+step*(red-g.red), g.blue+step*(blue-g.blue)
	}
	return g.red, g.blue, nil
}
