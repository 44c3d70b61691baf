package probe

import (
	"slices"

	"bayerunpack/unpack"
)

// How many places price a seed, and a whole reading.
const seedPlaces, readingPlaces = 48, 192

// A proposer lists readings like one. It decides nothing, and need not check them.
type proposer func(Reading) []Reading

// best prices readings, each as it is and as it would be if what was said is true. It returns the cheapest few.
func (e *evidence) best(readings []Reading, count int, margin float64) []Reading {
	var all []Reading
	for _, r := range keep(readings, e.fits) {
		all = append(all, r, e.asSaid(r, e.known).bare())
	}
	all = keep(distinct(all), func(r Reading) bool { return e.fits(r) && e.isWorthPricing(r) })
	return cheapest(all, count, margin, e.total)
}

// isWorthPricing leaves out slivers, unless they were said.
func (e *evidence) isWorthPricing(r Reading) bool {
	f := r.Frame
	return (f.Width >= minSide || f.Width == e.known.Width) && (f.Height >= minSide || f.Height == e.known.Height)
}

// improve takes each proposer's cheapest in turn.
func (e *evidence) improve(r Reading, proposers ...proposer) Reading {
	for _, propose := range proposers {
		r = e.best(append([]Reading{r}, propose(r)...), 1, 0)[0]
	}
	return r
}

// search prices the readings that may be the cheapest, and their nearest rivals. It leaves them in e.priced.
func (e *evidence) search() {
	const mostSeeds, seedMargin, mostRounds = 3, 40, 4
	p, said := newPeriods(e.source, e.span), e.known.usualStrides()
	strides, lag := p.strides(e.length, said)
	if len(strides) == 0 {
		return
	}
	strides = distinct(append(strides, strongest(said, 2, func(stride int) float64 { return p.dip(2 * stride) })...))
	// A later frame's rows may be out of step with the first's, so seeds come from short spans too.
	var seeds []Reading
	layouts := e.layouts()
	for _, within := range distinct([]span{e.span, e.first(96 * int64(lag)), e.first(24 * int64(lag))}) {
		rows := newEvidence(e.source, e.known, within, seedPlaces)
		rows.isRowsOnly = true
		seeds = append(seeds, rows.bestSeeds(layouts, strides)...)
	}
	var framed []Reading
	for _, seed := range distinct(seeds) {
		framed = append(framed, e.improve(seed, e.frames))
	}
	if plain, err := e.byLength(e.known); err == nil {
		framed = append(framed, plain.bare())
	}
	twins := func(r Reading) []Reading { return e.twins(r, layouts) }
	isDone := map[Reading]bool{}
	for _, r := range e.best(framed, mostSeeds, seedMargin) {
		for round := 0; round < mostRounds && !isDone[r]; round++ {
			isDone[r] = true
			r = e.improve(r, e.nextFrame, e.starts, e.widths, twins, e.folds, e.frames, e.nudges, e.concessions)
		}
	}
}

// bestSeeds ranks the strides in the likeliest layout, and then the layouts at the likeliest strides.
func (e *evidence) bestSeeds(layouts []unpack.Format, strides []int) (best []Reading) {
	const mostStrides, most, margin = 2, 2, 25
	seedsOf := func(layouts []unpack.Format, strides []int) (seeds []Reading) {
		for _, layout := range layouts {
			for _, stride := range strides {
				seeds = append(seeds, e.best(e.seeds(layout, stride), 1, 0)...)
			}
		}
		return seeds
	}
	seeds := cheapest(seedsOf(layouts[:1], strides), mostStrides, margin, e.total)
	var likely []int
	for _, seed := range seeds {
		likely = append(likely, seed.Frame.Stride)
	}
	for _, seed := range cheapest(slices.Concat(seeds, seedsOf(layouts[1:], distinct(likely))), most+1, margin, e.total) {
		best = append(best, e.improve(seed, e.widths))
	}
	return cheapest(distinct(best), most, margin, e.total)
}

// concessions proposes to keep each one thing that was said.
func (e *evidence) concessions(r Reading) (others []Reading) {
	k := e.known
	for _, part := range []Known{
		{Formats: k.Formats}, {Width: k.Width}, {Height: k.Height}, {Stride: k.Stride}, {FrameSize: k.FrameSize},
		{Offset: k.Offset, FileOffset: k.FileOffset, NoHeader: k.NoHeader},
	} {
		others = append(others, e.asSaid(r, part).bare())
	}
	return others
}
