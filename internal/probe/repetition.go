package probe

import (
	"cmp"
	"slices"

	"bayerunpack/unpack"
)

// repetition is the evidence for a frame size.
type repetition struct {
	size int64
	// edge is the evidence that a picture begins at each of so many places.
	edge    float64
	places  int
	repeats float64
	isWhole bool // the file holds a whole number of them
	// isDoubtful says that a part or a multiple of the size is likely too.
	isDoubtful bool
}

func (r repetition) score() float64 {
	score := min(r.edge, 2) + r.edge/10 + 2*r.repeats
	if r.isWhole {
		score += 2
	}
	return score
}

// isLikely wants two kinds of evidence.
func (r repetition) isLikely() bool {
	if r.edge >= clearEdge {
		return r.isWhole || r.places > 1 && r.edge >= 2*clearEdge || r.repeats >= 0.35
	}
	return r.repeats >= 0.6 && (r.isWhole || r.edge >= clearEdge/2) || r.repeats >= 0.3 && r.isWhole && r.edge >= clearEdge/2
}

func (r repetition) isSure() bool {
	if r.isWhole {
		return r.edge >= clearEdge && r.repeats >= 0.4 || r.edge >= clearEdge/2 && r.repeats >= 0.9 || r.edge >= 2*clearEdge && r.places > 2
	}
	return r.edge >= clearEdge && r.repeats >= 0.9
}

// findRepetition returns the best frame size, or one of 0.
func (s *search) findRepetition(r *rowProfile, shape *rowShape, top int) repetition {
	var likely []repetition
	for _, size := range s.frameSizes(r, top) {
		if rep := s.weigh(r, shape, top, size); rep.isLikely() {
			likely = append(likely, rep)
		}
	}
	// Bands in a scene are more common than slivers of frames.
	likely = slices.DeleteFunc(likely, func(rep repetition) bool { return 8*rep.size < int64(r.stride*shape.width) && !rep.isSure() })
	// So is a horizon at half height than two frames that have nothing in common.
	likely = slices.DeleteFunc(likely, func(rep repetition) bool {
		return s.known.Height == 0 && rep.places == 1 && rep.repeats < 0.15 && rep.edge < 2*clearEdge && rep.size%int64(r.stride) == 0 &&
			!isUsualSize(shape.width, int(rep.size)/r.stride) && s.isWhole() && r.rows < 2*shape.width
	})
	if !slices.ContainsFunc(likely, repetition.isSure) {
		if size := s.sizeBySeam(r, shape, top); size > 0 {
			if rep := s.weigh(r, shape, top, size); rep.isLikely() {
				likely = append(likely, rep)
			}
		}
	}
	if len(likely) == 0 {
		return repetition{}
	}
	best := slices.MaxFunc(likely, func(a, b repetition) int { return cmp.Compare(a.score(), b.score()) })
	// Several frames together repeat as well as one.
	for _, rep := range likely {
		if best.size%rep.size != 0 || rep.size == best.size {
			continue
		}
		if rep.repeats > best.repeats-0.2 && (rep.score() >= 0.7*best.score() || rep.edge >= max(clearEdge, 0.7*best.edge)) {
			return rep
		}
		// These are two scenes in turn, or one scene with an edge across it.
		if best.isDoubtful = true; rep.edge >= max(2*clearEdge, 0.8*best.edge) {
			rep.isDoubtful = true
			return rep
		}
	}
	return best
}

// frameSizes returns the sizes worth weighing, rising: those that the length
// allows, and those that end where the picture does.
func (s *search) frameSizes(r *rowProfile, top int) []int64 {
	const mostEdges = 12
	stride, start := int64(r.stride), r.row(top)
	var sizes []int64
	for _, length := range []int64{s.length, s.length - start, s.length - r.at} {
		for n := int64(2); n <= min(length/n, 1<<20); n++ {
			if length%n == 0 {
				sizes = append(sizes, n, length/n)
			}
		}
	}
	var edges []int
	for y := top + minHeight; y < r.rows && len(edges) < 16*mostEdges; y++ {
		if r.mayBreak(y) && max(r.begins(y), r.ends(y)) >= clearEdge/2 {
			edges = append(edges, y)
		}
	}
	strength := func(y int) float64 { return max(r.begins(y), r.ends(y)) }
	first := slices.Clone(edges[:min(len(edges), mostEdges)])
	slices.SortStableFunc(edges, func(a, b int) int { return cmp.Compare(strength(b), strength(a)) })
	for _, y := range append(first, edges[:min(len(edges), 2*mostEdges)]...) {
		rows := int64(y-top) * stride
		sizes = append(sizes, rows, start+rows, roundUp(start+rows, pageSize))
	}
	least, most := stride*minHeight, min(s.have, r.row(r.rows))-start-stride*minHeight
	if s.known.Height > 0 {
		least = stride * int64(s.known.Height)
		most = min(most, max(2*least-1, start+least))
	}
	slices.Sort(sizes)
	return slices.DeleteFunc(slices.Compact(sizes), func(size int64) bool { return size < least || size > most })
}

// sizeBySeam finds a second frame whose rows are out of step with the first's, or returns 0.
func (s *search) sizeBySeam(r *rowProfile, shape *rowShape, top int) int64 {
	end := top + s.known.Height
	if s.known.Height == 0 {
		end = int((shape.at-r.at)/int64(r.stride)) + shape.rows
	}
	spare := min(maxSpareRows, (end-top)/3)
	next := &rowShape{patch: patch{r.row(end + spare), r.stride, min((end-top)/2, r.rows-end-spare)}, layout: shape.layout}
	if next.rows < minHeight || !shape.hasSeam() {
		return 0
	}
	_, best := s.starts(next, closeGrids(s.source, next.patch, []unpack.Format{shape.layout})[0].column)
	shift := r.shift(best.at)
	if shift == 0 || best.exact < max(seamBar(next.rows), shape.seam/2) {
		return 0
	}
	var size int64
	strongest := 0.0
	for y := max(end-2, top+minHeight); y <= end+spare; y++ {
		if edge, _ := r.beginsAt(r.row(y)-shift, top); edge > strongest {
			size, strongest = r.row(y)-shift-r.row(top), edge
		}
	}
	if size < int64(s.known.Height)*int64(r.stride) {
		return 0
	}
	return size
}

func (s *search) weigh(r *rowProfile, shape *rowShape, top int, size int64) repetition {
	const mostPlaces = 5
	stride, start := int64(r.stride), r.row(top)
	rep := repetition{size: size, isWhole: s.length > 0 && slices.Contains([]int64{0, start, r.at}, s.length%size)}
	// A frame that starts within a row of the one before breaks the profile there.
	isInStep := size%stride == 0
	if y := top + int(size/stride); !isInStep && (y+2 >= r.rows || max(r.ends(y), r.ends(y+1), r.ends(y-1)) < clearEdge/2 && !r.isPadding(y-1, y)) {
		return rep
	}
	var edges []float64
	for at := start + size; at+stride*minHeight <= s.have && len(edges) < mostPlaces; at += size {
		edge, isBlank := r.beginsAt(at, top)
		if isBlank {
			break // not a picture, but the blank rest of the file
		}
		if edges = append(edges, edge); edges[0] < clearEdge/2 && !rep.isWhole {
			return rep
		}
	}
	if len(edges) == 0 {
		return rep
	}
	if !isInStep && shape.hasSeam() {
		rows := int(min(size, s.have-start-size) / stride)
		if s.seamAt(patch{start + size, r.stride, rows}, shape.layout) < shape.seam/2 && (!rep.isWhole || edges[0] < 2*clearEdge) {
			return rep
		}
	}
	slices.Sort(edges)
	rep.edge, rep.places, rep.repeats = max(edges[len(edges)/mostPlaces], 0), len(edges), r.repeats(top, size)
	if rest := s.length % size; rest != 0 && rest != start && rep.repeats < 0.3 {
		rep.isWhole = false // a header for the file and another for each frame is far-fetched
	}
	return rep
}
