package probe

import (
	"math"
	"slices"

	"bayerunpack/unpack"
)

// columnLinks returns the links of the columns in so many bytes of a patch, and some even rows.
func (s *search) columnLinks(p patch, layout unpack.Format, bytes int) (lines, [][]uint16) {
	d := newDecoder(layout, widthIn(layout, bytes))
	rows := d.decode(s.sample(p, profileRows, bytes), 0)
	// Odd rows have the other two colours.
	both := slices.Concat(rows, d.decode(s.sample(patch{p.row(1), p.stride, p.rows - 1}, profileRows/2, bytes), 0))
	l := lines{link: make([]float64, d.width)}
	for _, row := range both {
		for x := 2; x < len(row); x++ {
			l.link[x] += float64(size(row[x], row[x-2]))
		}
	}
	for x := range l.link {
		if l.link[x] *= sizeUnit / float64(len(both)); x < 2 {
			l.link[x] = math.NaN()
		}
	}
	return l, rows
}

// seamAt is the evidence that a patch's rows start where it does.
func (s *search) seamAt(p patch, layout unpack.Format) float64 {
	samples, group := groupOf(layout)
	lead := (4 + samples - 1) / samples
	l, _ := s.columnLinks(p.from(-lead*group), layout, lead*group+layout.RowBytes(nearLines))
	return l.beginsNear(lead * samples)
}

// plainSeam is so many bits that more say nothing more.
const plainSeam = 4

// start is a place where rows may start.
type start struct {
	at int64
	// seam allows for a border, and exact does not.
	seam, exact float64
}

// findStart moves a shape to the start of the row in which a group starts at column.
func (s *search) findStart(r *rowShape, column int) {
	stride := int64(r.stride)
	moveTo := func(at int64) {
		r.at += ((at-r.at)%stride + stride) % stride
		r.rows--
	}
	if s.known.hasStart() {
		moveTo(s.known.start())
		r.seam, r.isStartSure = s.seamAt(r.patch, r.layout), true
		return
	}
	starts, best := s.starts(r, column)
	// Of the usual starts, the likelier comes first.
	var usual []start
	for _, at := range s.usualStarts(stride) {
		found := start{seam: math.Inf(-1)}
		for _, other := range starts {
			if (other.at-at)%stride == 0 && other.seam > found.seam {
				found = other
			}
		}
		if !math.IsInf(found.seam, -1) {
			usual = append(usual, found)
		}
	}
	bar, chosen := seamBar(r.rows), best
	for i, other := range usual {
		// A border has edges of its own, just beside the true start.
		if r.isBeside(best.at, other.at) && other.exact < bar {
			other.seam = max(other.seam, min(best.exact, plainSeam)-clearEdge/2)
		}
		if i == 0 || other.seam >= bar && other.seam+max(other.exact, 0) > chosen.seam+max(chosen.exact, 0) {
			chosen = other
		}
	}
	isWholeRows := s.length%stride == 0 && chosen.at%stride == 0
	switch r.isStartUsual = len(usual) > 0; {
	case s.distrustsSeams && !r.isStartUsual:
		chosen = start{}
	case s.distrustsSeams || !r.isStartUsual:
	case isWholeRows && s.frameSize%stride == 0 && (chosen.seam > bar/3 || best.exact < 2.5*clearEdge):
		// Only a header and a trailer that add up to whole rows would make this wrong.
		r.isStartSure = chosen.seam >= bar || best.exact < bar
	case min(best.exact, plainSeam) > bar+2*max(chosen.seam, 0):
		chosen, r.isStartUsual = best, false
	default:
		r.isStartSure = chosen.exact >= bar && chosen.exact > 0.7*best.exact
	}
	moveTo(chosen.at)
	r.seam = chosen.seam
	if r.isStartSure && r.at%stride != 0 {
		// The seam may be a later frame's, whose header has moved it.
		r.isStartSure = s.seamAt(patch{r.at, r.stride, r.rows / 3}, r.layout) >= bar/2
	}
}

// isBeside reports whether two places are within a few columns of each other.
func (r *rowShape) isBeside(a, b int64) bool {
	samples, group := groupOf(r.layout)
	return abs(int(patch{at: a, stride: r.stride}.shift(b)))*samples <= (usualLines+2)*group
}

// usualStarts make the file's first row whole, or its last, or a frame's last.
func (s *search) usualStarts(stride int64) []int64 {
	starts := []int64{0}
	if s.length == UnknownLength {
		return starts
	}
	if s.frameSize > 0 && s.length%s.frameSize < s.frameSize/8 {
		header := s.length % s.frameSize
		return append(starts, header%stride, s.frameSize%stride)
	}
	// A length of whole pages is more likely a trailer's doing than a header's.
	if s.length%pageSize == 0 {
		return append(starts, s.length%stride)
	}
	return append([]int64{s.length % stride}, starts...)
}

// starts returns the groups before column, as far back as a row, and the best of them.
// A stride need not be whole groups, so only that row's start is among them.
func (s *search) starts(r *rowShape, column int) (all []start, best start) {
	samples, group := groupOf(r.layout)
	lead := (4 + samples - 1) / samples
	back := (r.stride/group + 1 + lead) * group
	strip := r.from(column - back)
	l, rows := s.columnLinks(strip, r.layout, back+min(checkStripBytes, r.stride)+r.layout.RowBytes(nearLines))
	best.at = r.at + int64(column%group)
	for x := lead * samples; x+nearLines <= len(l.link); x += samples {
		here := start{at: strip.at + int64(x/samples*group)}
		// Constant padding begins with an edge too, but unlike a clipped sky, not after noise.
		followsNoise := median(l.links(x-usualLines, x)) > float64(r.layout.Depth)-2.5 && rows[0][x+2] != 0
		if followsNoise || median(l.links(x+2, x+nearLines)) > 0 {
			here.seam = min(l.beginsNear(x), plainSeam)
			if followsNoise || l.link[x+2]+l.link[x+3] > 0 {
				here.exact = l.begins(x)
			}
		}
		// So does a short run of any padding.
		isJustAfter := r.isBeside(here.at, best.at) && here.exact > 0.7*best.exact
		if all = append(all, here); here.exact > best.exact || isJustAfter && here.exact > 0 {
			best = here
		}
	}
	return all, best
}
