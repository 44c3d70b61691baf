package probe

import (
	"slices"

	"bayerunpack/unpack"
)

// sureBits is the margin over every other reading that makes one certain.
const sureBits = 12.0

// ranking returns the cheapest readings that were priced, each in every order and depth, cheapest first.
func (e *evidence) ranking(colours func(Reading) colours) (ranked []Priced) {
	const finalists, margin = 6, 50
	for _, r := range cheapest(e.priced, finalists, margin, e.total) {
		ranked = append(ranked, e.inEachFormat(r, colours(r))...)
	}
	return cheapest(ranked, len(ranked), endless, func(p Priced) float64 { return p.Total() + e.known.tieBits(p.Frame.Format) })
}

// inEachFormat completes the cost of a bare layout.
func (e *evidence) inEachFormat(bare Reading, c colours) (all []Priced) {
	depthBits := func(int) float64 { return 0 }
	if isWords(bare.Frame.Format) {
		depthBits = e.words(bare).bits
	}
	for _, format := range unpack.Formats() {
		if layoutOf(format) == bare.Frame.Format {
			p := Priced{bare, e.cost(bare)}
			p.Frame.Format = format
			p.Colours = c.orderBits[format.Order] + depthBits(format.Depth) + unless(!c.isStriped, stripedBits)
			p.Denials += denialBits * e.known.coloursDeniedBy(format)
			all = append(all, p)
		}
	}
	return all
}

// choose answers with the cheapest reading, and with all that follows from the margin to the others.
func (e *evidence) choose() (Answer, error) {
	coloursOf := memo(e.colours)
	ranked := e.ranking(coloursOf)
	if len(ranked) == 0 {
		return e.byLength(e.known)
	}
	best := ranked[0]
	c := coloursOf(best.bare())
	if !e.showsPicture(best) || c.isStriped && len(e.known.Formats) == 0 {
		return e.byLength(e.known)
	}
	if e.needsMore(best) {
		return Answer{}, ErrNeedMore
	}
	mosaic := strangeMosaic(e.blocks(best.bare()))
	if mosaic != "" { // no order is right, so none is denied
		ranked = e.ranking(func(Reading) colours { return colours{} })
		best = ranked[0]
	}
	a := e.answer(best.Reading, e.known)
	a.Clear, a.Mosaic = e.hasContrast(best.Reading), mosaic
	for _, p := range ranked {
		if p.Reading != best.Reading && slices.ContainsFunc(a.Costs, func(o Priced) bool { return swapped(o.Reading) == p.Reading }) {
			continue
		}
		if len(a.Costs) < 8 {
			a.Costs = append(a.Costs, p)
		}
		if p.Reading != best.Reading && p.Total() < best.Total()+sureBits && len(a.Alternatives) < 6 {
			a.Alternatives, a.Doubts = append(a.Alternatives, p.Reading), append(a.Doubts, doubtBetween(best.Reading, p.Reading))
			a.Clear = a.Clear && p.Frame.Stride == best.Frame.Stride
		}
	}
	a.Doubts = distinct(append(e.doubtsOf(a), a.Doubts...))
	a.Certain = len(a.Doubts) == 0
	if plain, err := e.byLength(e.known); err == nil && plain.CutOff == 0 && e.fits(plain.Reading) {
		if !e.mayDeny(a, plain.bare()) {
			plain.Clear, plain.Mosaic = a.Clear && plain.Frame.Stride == a.Frame.Stride, a.Mosaic
			return plain, nil
		}
		// Frames that fill the length as they were said to lose no bytes to a seam: it gets a warning.
		e.known.NoHeader = e.known.NoHeader || a.CutOff > 0 && plain.start() != a.start()
	}
	return e.keptToWhatWasSaid(a)
}

// mayDeny reports whether an answer is sure enough to stand against frames that fill the length as they were said to.
func (e *evidence) mayDeny(a Answer, plain Reading) bool {
	margin := e.total(plain) - e.total(a.bare())
	if len(e.known.deniedBy(a.Reading)) > 0 {
		// A scene that repeats makes small frames cheap.
		return margin > sureBits && (plain.isSmall() || !a.isSmall())
	}
	// No seam would show in dead columns, and to move it would only hide them.
	isHidden := a.Frame.Stride == rowBytes(plain.Frame) && e.columns(plain).isDead(0)
	// The source's own ends count for the plain reading, so half the margin will do.
	return a.start() == plain.start() || margin > sureBits/2 && !isHidden && !slices.Contains(a.Doubts, startDoubt)
}

func (r Reading) isSmall() bool { return r.Frame.Width*r.Frame.Height < 1<<13 }

// isOdd reports whether a reading is so unusual that a better one may have gone unproposed.
func (c Cost) isOdd() bool { return c.Numbers > 36 }

func swapped(r Reading) Reading {
	r.Frame.Format = SwapColours(r.Frame.Format)
	return r
}

// showsPicture reports whether a reading is better than none: its layout is ours, and its rows
// show, by a picture in them or by the padding between them.
func (e *evidence) showsPicture(p Priced) bool {
	const plainSides = 25
	return e.isOurs(p.Reading) && (e.hasContrast(p.Reading) || -p.Sides > plainSides)
}

// needsMore reports whether the first frame may yet go on. Waiting costs little, so it takes a wide margin not to.
func (e *evidence) needsMore(best Priced) bool {
	const waitBits, enoughFrames = 20, 3
	if !e.canGrow() || e.known.Height > 0 && best.Frame.Height == e.known.Height || e.have-e.from > enoughFrames*int64(best.FrameSize) {
		return false
	}
	return slices.ContainsFunc(e.priced, func(r Reading) bool { return e.isOpen(r) && e.total(r) < e.total(best.bare())+waitBits })
}

// doubtsOf returns those that no other reading stands for.
func (e *evidence) doubtsOf(a Answer) (doubts []string) {
	note := func(isDoubt bool, why string) {
		if isDoubt {
			doubts = append(doubts, why)
		}
	}
	note(a.Mosaic != "", "the mosaic is "+a.Mosaic+", not plain Bayer, so its colours will be wrong, though its samples are right")
	note(a.isSmall(), "the picture is too small to be sure of")
	note(a.Costs[0].isOdd(), "the size, the padding and the headers are too unusual to be sure of")
	note(a.CutOff > 0 && a.FrameSize != e.known.FrameSize && int64(a.FrameSize) != paddedSize(e.known.frame(a.Frame.Format), a.Frame.Stride),
		"the file does not end with a whole frame")
	note(!e.isWhole() && e.frameAt(a.Reading, e.have) == a.start(), "only the start of the stream was seen")
	return doubts
}

const startDoubt = "the rows hardly show where they start"

// doubtBetween says what a close rival leaves open.
func doubtBetween(best, rival Reading) string {
	f, g := best.Frame, rival.Frame
	switch {
	case f.Stride != g.Stride:
		return "the rows hardly show where they end"
	case layoutOf(f.Format) != layoutOf(g.Format):
		return "another layout fits as well"
	case (best.start()-rival.start())%int64(f.Stride) != 0:
		return startDoubt
	case f.Width != g.Width:
		return "columns at the right may be padding or picture"
	case best.FrameSize != rival.FrameSize:
		return "the frames hardly show where they end"
	case best.bare() != rival.bare():
		return "rows at the edge may be data or picture"
	case f.Format.Depth != g.Format.Depth:
		return "the samples do not fill their range, so they may be darker ones of more bits"
	}
	return "the colours hardly show the order"
}

// keptToWhatWasSaid makes an answer that denies something a warning, and reads the file as was said.
func (e *evidence) keptToWhatWasSaid(truth Answer) (Answer, error) {
	wrong := e.known.mends(truth.Reading)
	if len(wrong) == 0 {
		return truth, nil
	}
	a, err := e.answer(e.asSaid(truth.Reading, e.known), e.known), error(nil)
	if !e.fits(a.Reading) || a.CutOff > truth.CutOff {
		a, err = e.byLength(e.known.filledFrom(truth.Frame))
	}
	a.Clear, a.Mosaic, a.Costs = a.Frame.Stride == truth.Frame.Stride, truth.Mosaic, truth.Costs
	if err == nil && isMadeOf(a.Reading, truth.Reading) {
		a.Doubts = []string{"each frame may be several views"}
		return a, nil
	}
	a.Doubts, a.Contradiction = []string{"the pixels deny what was said"}, &Contradiction{truth.Reading, wrong}
	return a, err
}

// isMadeOf reports whether a frame is whole smaller ones, stacked or side by side. Pixels cannot tell those from views.
func isMadeOf(whole, part Reading) bool {
	f, g := whole.Frame, part.Frame
	isStack := f.Stride == g.Stride && f.Width == g.Width && f.Height%g.Height == 0
	isRank := f.Stride%g.Stride == 0 && f.Width == f.Stride/g.Stride*g.Width && f.Format.Order == unpack.Mono
	isInStep := f.Format == g.Format && whole.start() == part.start() && whole.FrameSize%part.FrameSize == 0
	return isInStep && (isStack || isRank && f != g)
}
