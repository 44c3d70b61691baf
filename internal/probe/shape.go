package probe

import (
	"cmp"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// rowShape is what a patch says of its rows: where they start, and what they hold.
type rowShape struct {
	patch  // from the start of a row
	layout unpack.Format
	// seam is the evidence, in bits, that rows start there. Only the true stride
	// puts their ends one above the other.
	seam float64
	// isStartUsual is for rows that start at the file's first byte, or end at its last.
	isStartUsual, isStartSure bool
	// The width is in doubt between the least and the most.
	width, leastWidth, mostWidth int
	// isStale says that what was taken for padding looks like a picture too.
	isStale bool

	texture  texture
	contrast float64
	// isInLine says that near rows are more alike than far ones.
	isInLine bool
	cost     float64
	verdict  *bool // isRaw's, once it was asked
	// rivals are the other layouts that fit nearly as well.
	rivals []*rowShape
}

func (r *rowShape) hasSeam() bool { return r.seam >= seamBar(r.rows) }

func (r *rowShape) isPicture() bool { return r.contrast >= minContrast }

// isNarrow is for rows so short that a layout's groups, or a pattern, could pass for them.
func (r *rowShape) isNarrow() bool { return r.width < 48 }

func (r *rowShape) isPadded() bool { return r.layout.RowBytes(r.width+borderLines) < r.stride }

// seamBar allows for chance in the mean over few rows.
func seamBar(rows int) float64 { return 0.4 + 3/math.Sqrt(float64(min(rows/2+1, profileRows))) }

const (
	profileRows = 96
	minWidth    = 8
	// What a seam, and a usual start, add to a layout's claim, in bits a byte.
	seamCredit, usualCredit = 0.08, 0.2
)

// score is lower for a better shape.
func (r *rowShape) score() float64 {
	// The less of a row is written off as padding, the better.
	score := r.cost + rarity(r.layout) + closeLead*(1-float64(r.layout.RowBytes(r.width))/float64(r.stride))
	if r.hasSeam() {
		score -= seamCredit * min(r.seam/seamBar(r.rows), 3)
	}
	if r.isStartUsual {
		score -= usualCredit
	}
	if r.isStartSure && r.hasSeam() {
		score -= seamCredit / 2
	}
	if r.isPicture() {
		score -= seamCredit
	}
	return score
}

// findShape returns nil if no allowed layout makes rows of the patch.
func (s *search) findShape(p patch, grids []grid) *rowShape {
	var shapes []*rowShape
	for _, g := range grids {
		shape := &rowShape{patch: p, layout: g.layout, cost: g.cost}
		s.findStart(shape, g.column)
		isNew := !slices.ContainsFunc(shapes, func(o *rowShape) bool { return o.layout == g.layout && o.at == shape.at })
		if isNew && s.findWidth(shape) {
			shape.cost += s.misstep(shape)
			shapes = append(shapes, shape)
		}
	}
	if len(shapes) == 0 {
		return nil
	}
	slices.SortStableFunc(shapes, func(a, b *rowShape) int { return cmp.Compare(a.score(), b.score()) })
	best := shapes[0]
	// Where one byte of each word stands still, the other order only has larger numbers.
	isTwin := func(o *rowShape) bool {
		return isWords(o.layout) && isWords(best.layout) && o.at == best.at && math.Abs(o.cost-best.cost) < seamCredit
	}
	if i := slices.IndexFunc(shapes, func(o *rowShape) bool { return isTwin(o) && o.cost+rarity(o.layout) < best.cost+rarity(best.layout) }); i > 0 {
		best = shapes[i]
	}
	for _, shape := range shapes {
		if shape.layout != best.layout && (shape.score() < best.score()+usualCredit*3/4 || isTwin(shape)) {
			best.rivals = append(best.rivals, shape)
		}
	}
	return best
}

func (s *search) grids(p patch) []grid {
	allowed := slices.DeleteFunc(searchLayouts(s.known.Formats), func(layout unpack.Format) bool {
		return widthIn(layout, p.stride) < max(s.known.Width, minWidth)
	})
	if len(allowed) == 0 {
		return nil
	}
	return closeGrids(s.source, p, allowed)
}

// misstep is what a shape loses if its rows do not start on a group after all. The start may
// have been given, or the stride is not whole groups and the grid was the next row's.
func (s *search) misstep(r *rowShape) float64 {
	_, group := groupOf(r.layout)
	if r.stride%group == 0 && !s.known.hasStart() && !s.distrustsSeams {
		return 0
	}
	span := r.layout.RowBytes(r.width)
	length := min(checkStripBytes, max(span-group, group))
	d := newDecoder(r.layout, widthIn(r.layout, length))
	strips := s.sampleBoth(r.from(max(span-length-group, 0)/2/group*group), 32, length+group)
	own, loss := layoutCost(d, strips, 0), 0.0
	for skip := 1; skip < group; skip++ {
		loss = max(loss, own-layoutCost(d, strips, skip))
	}
	return loss
}

// isRaw tells our layouts from noise, and from packings that we lack.
func (s *search) isRaw(r *rowShape) bool {
	if r.verdict == nil {
		verdict := s.judgeRaw(r)
		r.verdict = &verdict
	}
	return *r.verdict
}

func (s *search) judgeRaw(r *rowShape) bool {
	const columns, rows = 4, 64
	_, group := groupOf(r.layout)
	span := r.layout.RowBytes(r.width)
	length := min(span, 2*checkStripBytes)
	count := min(columns, span/length)
	var strips [][]byte
	for i := range count {
		strips = append(strips, s.sampleBoth(r.from(spread(i, count, span-length+1)/group*group), rows/count, length)...)
	}
	cost := layoutCost(newDecoder(r.layout, widthIn(r.layout, length)), strips, 0)
	if cost >= noiseCost && (!r.isPicture() || !r.hasSeam()) || cost >= laneCost(strips)+unknownLead {
		return false
	}
	// The channels of RGB or YUV, or the parts of a strange group, alternate in every row alike.
	// So do 16comp1's even and odd columns, which are coded apart.
	return len(s.known.Formats) > 0 || r.layout.Packing == unpack.Comp1 || s.places(r.patch, r.layout).stripes(r.stride) < plainStripes
}

// shift returns the bytes from a place to the nearest start of a row.
func (p patch) shift(from int64) int64 {
	stride := int64(p.stride)
	return ((p.at-from)%stride+stride+stride/2)%stride - stride/2
}
