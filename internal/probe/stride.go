package probe

import (
	"math"
	"slices"

	"bayerunpack/unpack"
)

// findStride tries the likeliest lags until one shows a picture with a seam.
func (s *search) findStride() (best *rowShape, isSure bool) {
	for i, lag := range s.lags() {
		shape, isClear := s.shapeAt(lag)
		if shape == nil {
			continue
		}
		if best == nil || s.merit(shape) > s.merit(best) {
			// Among several tries, one may show a faint seam by chance.
			best, isSure = shape, isClear && (i == 0 || shape.seam > 2*seamBar(shape.rows))
		}
		// A slanting edge may pass for a seam, but in few rows only.
		if best.isPicture() && !best.isNarrow() && best.hasSeam() && (best.isStartSure || best.rows > 200) {
			break
		}
	}
	return best, isSure
}

func (s *search) merit(r *rowShape) float64 {
	// Where no seam shows, a stride that only looks round must not beat one at which rows are far more alike.
	depth := max(s.periods.dipAt(r.stride).depth, s.periods.dipAt(2*r.stride).depth)
	merit := 1.5 * math.Log2(depth+0.01)
	if r.hasSeam() {
		merit += 1 + min(r.seam/seamBar(r.rows), 2)
	}
	if s.isRaw(r) {
		merit += 4
	}
	if r.isPicture() && !r.isNarrow() {
		merit += 4
	}
	if r.isStartUsual && s.length%int64(r.stride) == 0 {
		merit += 1.5
	}
	if r.stride%16 == 0 {
		merit++
	}
	if slices.Contains(s.known.usualStrides(), r.stride) {
		merit += 1.5
	}
	return merit
}

// shapeAt reads rows of lag bytes, or of the part of it that is one row.
func (s *search) shapeAt(lag int) (shape *rowShape, isClear bool) {
	p, ok := s.findPatch(lag)
	if !ok {
		return nil, false
	}
	grids := s.grids(p)
	if len(grids) == 0 {
		return nil, false
	}
	parts, isClear := s.parts(p, grids[0].layout)
	for _, part := range slices.Backward(parts) {
		narrow, ok := s.findPatch(part.stride)
		if !ok {
			continue
		}
		if shape = s.findShape(narrow, s.grids(narrow)); shape != nil && s.isRaw(shape) {
			// A scene may repeat from side to side, but only true rows all start at a seam.
			least, most := s.seamsInRows(shape, lag)
			if most >= 2*clearEdge && least > most/2 || !part.isFaint && (most < 2*clearEdge || least > most/4) {
				return shape, isClear || most >= 2*clearEdge
			}
		}
		isClear = isClear && part != parts[0]
	}
	return s.findShape(p, grids), isClear
}

// part is a share of a lag that may be whole rows.
type part struct {
	stride  int
	isFaint bool
}

// parts returns ever smaller ones of a patch's stride.
func (s *search) parts(p patch, layout unpack.Format) (parts []part, isClear bool) {
	const faintEcho, halfEcho, clearEcho = 0.25, 0.55, 0.8
	if s.known.Stride > 0 {
		return nil, true
	}
	places, stride := s.places(p, layout), p.stride
	for _, rows := range []int{2, 2, 2, 3, 3, 5, 7} {
		if stride%rows != 0 || stride/rows < s.known.leastStride() {
			continue
		}
		echo, isMeasured := places.echo(stride/rows, stride)
		switch {
		// In a mosaic, colours tell an even number of rows from an odd one.
		case rows == 2 && places.stripes(stride) < -faintStripes:
			if echo > clearEcho {
				return append(parts, part{stride / 2, true}), false
			}
			continue
		case echo > clearEcho:
		case rows != 2 || isMeasured && echo < faintEcho:
			continue
		case echo < halfEcho && places.stripes(stride) < faintStripes:
			return append(parts, part{stride / 2, true}), false
		}
		stride /= rows
		parts = append(parts, part{stride, false})
	}
	return parts, places.stripes(stride) < faintStripes
}

// seamsInRows returns the faintest and the plainest seam among the rows that make up a lag.
func (s *search) seamsInRows(shape *rowShape, lag int) (least, most float64) {
	_, group := groupOf(shape.layout)
	side := (shape.layout.RowBytes(nearLines) + group - 1) / group * group
	var peaks []float64
	for y := range min(lag/shape.stride, shape.rows) {
		l, _ := s.columnLinks(patch{shape.row(y) - int64(side), lag, shape.rows * shape.stride / lag}, shape.layout, 2*side)
		peaks = append(peaks, quantile(l.link, 0.97)-quantile(l.link, 0.25))
	}
	return slices.Min(peaks), slices.Max(peaks)
}
