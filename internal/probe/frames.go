package probe

import (
	"cmp"
	"slices"

	"bayerunpack/unpack"
)

// framing is how rows make frames.
type framing struct {
	start  int64 // of the first row of picture
	size   int64 // from one frame to the next; 0 for a lone frame
	height int
	// The rows above start and below the height that were left out as alien.
	above, below int
	// doubt is empty if the frames are sure, and otherHeight is not 0 if another fits.
	doubt       string
	otherHeight int
	// isOpen says that the frame goes on past the bytes that were read.
	isOpen bool
}

// startAround returns the first row of the frame that a place is in. Frames that
// are out of step with the first do not count.
func (f framing) startAround(at int64, stride int) int64 {
	if f.size == 0 || f.size%int64(stride) != 0 || at < f.start {
		return f.start
	}
	return at - (at-f.start)%f.size
}

const seenOnlyStart = "only the start of the stream was seen"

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
	return r.repeats >= 0.6 && (r.isWhole || r.edge >= clearEdge/2)
}

func (r repetition) isSure() bool {
	if r.isWhole {
		return r.edge >= clearEdge && r.repeats >= 0.4 || r.edge >= clearEdge/2 && r.repeats >= 0.9 || r.edge >= 2*clearEdge && r.places > 2
	}
	return r.edge >= clearEdge && r.repeats >= 0.9
}

func (s *search) findFrames(shape *rowShape) (framing, bool) {
	r := s.newRowProfile(shape)
	var f framing
	if !s.known.hasStart() {
		f.above = r.trimStart(min(int((shape.at-r.at)/int64(r.stride))+shape.rows/2, r.rows))
	}
	// A few rows of one level are a border. Padding is zero, and data varies.
	for f.above > 0 && f.above <= borderLines && r.still[f.above-1] > 0.99 && r.samples[f.above-1][0] != 0 && shape.layout.Packing != unpack.Comp1 {
		f.above--
	}
	top := f.above
	if f.start = r.row(top); r.rows-top < minHeight/2 {
		return f, false
	}
	best := repetition{size: int64(s.known.FrameSize)}
	if best.size == 0 {
		if best = s.findRepetition(r, shape, top); best.size > 0 && (!best.isSure() || best.isDoubtful) {
			f.doubt = "the frames hardly show where they end"
		}
	}
	f.size = best.size
	if f.height = s.known.Height; f.height > 0 {
		s.fitHeight(&f, r)
		return f, true
	}
	end := r.rows
	if f.size > 0 {
		offset := int64(s.known.Offset)
		if header := s.length % f.size; !s.known.hasStart() && s.length > 0 && header <= f.start && 4*(f.start-header) < f.size {
			offset = f.start - header
		}
		end = min(end, top+int((f.size-offset+int64(r.stride-shape.layout.RowBytes(shape.width)))/int64(r.stride)))
	}
	bottom, _ := r.trimEnd(top+minHeight/2, end)
	f.height, f.below = bottom-top, end-bottom
	if f.doubt == "" {
		f.judgeBreaks(r, shape.width)
	}
	if f.size == 0 {
		s.judgeLoneFrame(&f, r, shape.width)
	} else if whole := r.rows; s.known.FrameSize == 0 && s.isWhole() && isUsualSize(shape.width, whole) {
		// A chart of like bands is no stack of slivers.
		f.doubt, f.otherHeight = "the frames may be parts of one", whole
		if !isUsualSize(shape.width, f.height) && (3*f.height < shape.width && !best.isSure() || 6*f.height < shape.width || best.repeats < 0.4) {
			f = framing{start: r.at, height: whole, doubt: "the frame may be several", otherHeight: f.height}
		}
	}
	return f, f.height > 0
}

// findRepetition returns the best frame size, or one of 0.
func (s *search) findRepetition(r *rowProfile, shape *rowShape, top int) repetition {
	var likely []repetition
	for _, size := range s.frameSizes(r, top) {
		if rep := s.weigh(r, shape, top, size); rep.isLikely() {
			likely = append(likely, rep)
		}
	}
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
		for n := max(2, length/(stride*int64(r.rows))); n <= min(length/(stride*minHeight), length/(stride*int64(r.rows))+1<<20); n++ {
			if length%n == 0 {
				sizes = append(sizes, length/n)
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
	least, most := stride*minHeight, s.have-start-stride*minHeight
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
	return rep
}

// judgeBreaks doubts a height within which the picture breaks.
func (f *framing) judgeBreaks(r *rowProfile, width int) {
	top, stride := f.above, int64(r.stride)
	// A break may end a frame, or part the picture from rows of something else.
	strongest := clearEdge
	if isUsualSize(width, f.height) {
		strongest *= 2
	}
	for y := borderLines + 1; y < min(f.height, r.rows-top)-borderLines; y++ {
		edge := r.breaks(top + y)
		if edge < strongest {
			continue
		}
		isNearEnd := min(y, f.height-y) <= min(maxSpareRows, f.height/8)
		if isNearEnd || f.height%y == 0 || r.repeats(top, stride*int64(y)) > 0.1 {
			strongest, f.doubt = edge, "the picture breaks from side to side"
			if y > f.height/8 {
				f.otherHeight = y
			}
		}
	}
}

// judgeLoneFrame looks for signs that what shows no repetition is several frames after all.
func (s *search) judgeLoneFrame(f *framing, r *rowProfile, width int) {
	stride, rows := int64(r.stride), f.height
	if r.row(r.rows+1) <= s.length || s.length == UnknownLength {
		if f.below > f.height {
			f.size, f.doubt = stride*int64(f.height), "only the first frame has a picture"
			return
		}
		f.isOpen, f.doubt = true, "the frame's end was not seen"
		if s.length != UnknownLength {
			rows = int(min((s.length-f.start)/stride, 1<<30))
			f.height, f.below = rows, 0
		}
	}
	if rows <= 2*width {
		return
	}
	f.doubt = "the frames do not show where they end"
	for _, ratio := range usualRatios {
		if height := width * ratio[1] / ratio[0]; isUsualSize(width, height) && rows%height == 0 {
			f.size, f.height, f.otherHeight = stride*int64(height), height, rows
			return
		}
	}
}

// fitHeight finds what the pixels have not for frames of a known height.
func (s *search) fitHeight(f *framing, r *rowProfile) {
	stride := int64(r.stride)
	rows := stride * int64(f.height)
	if s.known.FrameSize == 0 && f.size == 0 && s.length != UnknownLength {
		f.size = s.sizeFromLength(f, r)
	}
	// Alien rows are part of the frame if it has no room otherwise, or may have none.
	room := cmp.Or(f.size, s.length)
	isTight := s.length == UnknownLength || s.length%room == 0 && f.start%room+rows > room+stride-1 || f.start+rows > s.length+stride-1
	if f.above > 0 && isTight && (r.at == 0 || s.length != UnknownLength) {
		f.start, f.above = r.at, 0
	}
	if s.length == UnknownLength && f.size == 0 {
		f.size, f.doubt = rows+int64(s.known.Offset), seenOnlyStart
	}
}

// sizeFromLength returns 0 for a lone frame.
func (s *search) sizeFromLength(f *framing, r *rowProfile) int64 {
	stride := int64(r.stride)
	rows := stride * int64(f.height)
	own := rows + int64(s.known.Offset)
	length := s.length - s.known.FileOffset
	if rest := s.length - f.start - rows; rest < rows {
		if end := f.above + f.height; rest <= stride*min(maxSpareRows, int64(f.height/8))+pageSize || end < r.rows && r.isPadding(end, r.rows) {
			return 0
		}
	}
	if !s.known.hasStart() && length%own != 0 {
		if length%(f.start+rows) == 0 {
			return f.start + rows
		}
		if (length-f.start)%rows == 0 {
			return rows
		}
	}
	if length%own != 0 {
		f.doubt = "the frames do not show where they end"
		if paged := roundUp(own, pageSize); length%paged == 0 {
			return paged
		}
	}
	return own
}

var usualRatios = [][2]int{{4, 3}, {16, 9}, {16, 10}, {3, 2}, {5, 4}, {1, 1}}

// isUsualSize reports whether a size has exactly one of the ratios that sensors' modes have.
func isUsualSize(width, height int) bool {
	return slices.ContainsFunc(usualRatios, func(ratio [2]int) bool { return width*ratio[1] == height*ratio[0] })
}
