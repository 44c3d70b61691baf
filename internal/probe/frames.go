package probe

import (
	"math"
	"slices"

	"bayerunpack/unpack"
)

// This file proposes where frames start and end.

// minSide is the fewest rows, and columns, that show a picture.
const minSide = 8

// plainLean is that of a line which is worth trying as an edge.
const plainLean = 0.5

// cut returns the reading whose first row lies at start, with frames a period apart, or 0 for a lone one.
// The length says whether the bytes before the start come once or in each frame.
func (s *source) cut(f unpack.Frame, start, period int64) Reading {
	f.Offset = 0
	var once int64
	switch {
	case period > 0 && s.length > 0 && s.length%period <= start && mod(start-s.length, period)+int64(f.Stride)*int64(f.Height) <= period:
		once = start - mod(start-s.length, period)
	case period > 0 && start+int64(f.Stride)*int64(f.Height) > period:
		once = start
	case period == 0 && s.isWhole():
		period = s.length
	case period == 0:
		period = start + int64(f.Stride)*int64(f.Height)
	}
	if once+period == s.length {
		once, period = 0, s.length
	} else if once > 0 && once%period == 0 {
		start, once = start-once, 0 // those are frames, however dark
	}
	if period <= 0 || max(period, start-once) > math.MaxInt32 {
		return Reading{}
	}
	f.Offset = int(start - once)
	return Reading{f, once, int(period)}
}

// period is the inverse of cut's.
func (e *evidence) period(r Reading) int64 {
	if e.isLone(r) || e.isOpen(r) {
		return 0
	}
	return int64(r.FrameSize)
}

// allRows returns one frame of all the rows from start, or frames as tall as any may be.
func (s *source) allRows(f unpack.Frame, start int64) Reading {
	rows, most := s.rowsFrom(start, f), min(unpack.MaxSide, unpack.MaxPixels/max(f.Width, 1))
	if f.Height = int(min(rows, int64(most))); rows > int64(most) {
		return s.cut(f, start, int64(f.Stride)*int64(f.Height))
	}
	return s.cut(f, start, 0)
}

// fits reports whether a reading can be priced: its first frame lies within the source, or its first rows do.
func (s *source) fits(r Reading) bool {
	f := r.Frame
	if f.Stride == 0 || r.FileOffset < 0 || f.Validate() != nil || f.MinSize() > r.FrameSize {
		return false
	}
	return s.rowsFrom(r.start(), f) >= int64(min(f.Height, minSide)) && (s.length == UnknownLength || r.FileOffset+int64(r.FrameSize) <= s.length)
}

// scan is the lean of the rows about the first lit one. Row 0 starts at a place.
type scan struct {
	profile
	at         int64
	stride     int64
	lit, count int
}

func (s scan) row(y int) int64 { return s.at + int64(y)*s.stride }

// scanFrom takes rows in step with one that starts at a place: enough for a tall frame and the start of the next.
func (e *evidence) scanFrom(f unpack.Frame, row int64, before, after int) scan {
	stride := int64(f.Stride)
	s := scan{stride: stride, lit: int(min(row/stride, int64(before)))}
	s.at = row - int64(s.lit)*stride
	s.count = int(max(min(e.rowsFrom(s.at, f), int64(s.lit+after)), 0))
	s.profile = decoderOf(f.Format).rowsOf(e.source, []int64{s.at}, f.Stride, f.Width).profile(-2, s.count+1)
	return s
}

// frames proposes tops and bottoms where the rows break, and the frame sizes that go with them.
func (e *evidence) frames(r Reading) (others []Reading) {
	f := r.Frame
	tallest := min(max(2*f.Width, e.known.Height, 1024), 8192) + maxSpareRows
	s := e.scanFrom(f, e.locate(r, decoderOf(f.Format), e.from+int64(f.Stride)).row, tallest, 2*tallest)
	early := numbers(0, min(s.count, s.lit+max(s.count*2/3, 1)), 1)
	tops := append(strongest(early, 1, s.begins), 0)
	tops = append(tops, plainest(early, 2, s.begins)...)
	tops = append(tops, strongest(numbers(0, min(s.count, s.lit+1), 1), 1, s.begins)...)
	for _, top := range distinct(tops) {
		later := numbers(top+minSide, s.count+1, 1)
		bottoms := slices.Concat(strongest(later, 2, s.ends), plainest(later, 3, s.ends), []int{s.count})
		for _, period := range e.wholePeriods(s, top) {
			// The plainest edge near the period's end is the bottom.
			end := top + int(period/s.stride)
			bottoms = append(append(bottoms, end), strongest(numbers(max(end-maxSpareRows, (top+end)/2), end+1, 1), 1, s.ends)...)
		}
		if e.known.Height > 0 {
			bottoms = append(bottoms, top+e.known.Height)
		}
		for _, bottom := range distinct(bottoms) {
			f.Height = bottom - top
			for _, period := range e.periodsFor(s, top, bottom) {
				others = append(others, e.cutFromFirst(f, s.row(top), period)...)
			}
		}
	}
	return others
}

// plainest returns the first few lines that have plain evidence, and more than their neighbours.
func plainest(lines []int, count int, evidence func(int) float64) []int {
	if len(lines) == 0 {
		return nil
	}
	first, last := lines[0], lines[len(lines)-1]
	bar := max(plainLean, evidence(strongest(lines, 1, evidence)[0])/3)
	peaks := keep(lines, func(i int) bool { return evidence(i) >= max(bar, evidence(max(i-1, first)), evidence(min(i+1, last))) })
	return peaks[:min(len(peaks), count)]
}

// cutFromFirst is cut for the start of any frame: the bytes before it may be more frames, or a long header.
func (e *evidence) cutFromFirst(f unpack.Frame, start, period int64) []Reading {
	if period == 0 || start < period {
		return []Reading{e.cut(f, start, period)}
	}
	return []Reading{e.cut(f, start%period, period), e.cut(f, start, period)}
}

// divisors returns the periods within least..most that leave whole frames, after a header or none.
func (s *source) divisors(start, least, most int64) (periods []int64) {
	for _, length := range distinct([]int64{s.length, s.length - start}) {
		// Each step goes to the next period that could divide the length.
		for period := least; period <= min(most, length/2); period++ {
			if period = length / (length / period); period <= most && length%period == 0 {
				periods = append(periods, period)
			}
		}
	}
	return distinct(periods)
}

// wholePeriods returns a few that leave whole frames, and near whose end the rows break most.
func (e *evidence) wholePeriods(s scan, top int) []int64 {
	if s.count-top <= 2*minSide {
		return nil
	}
	return cheapest(e.divisors(s.row(top), 2*minSide*s.stride, int64(s.count-top)*s.stride), 3, endless, func(period int64) float64 {
		end := top + int(period/s.stride)
		return -max(s.begins(end), s.ends(end), s.ends(end-1))
	})
}

// periodsFor returns those that a frame's rows may have: none, with no trailer, in whole pages,
// in whole frames, and up to where the picture begins again.
func (e *evidence) periodsFor(s scan, top, bottom int) []int64 {
	start, rows := s.row(top), int64(bottom-top)*s.stride
	if rows <= 0 {
		return nil
	}
	periods := []int64{0, rows, roundUp(rows, pageSize), int64(e.known.FrameSize)}
	if start < rows {
		periods = append(periods, start+rows, roundUp(start+rows, pageSize))
	}
	whole := e.divisors(start, rows, rows+min(start, rows)+maxSpareRows*s.stride+pageSize)
	periods = append(periods, cheapest(whole, 3, endless, func(period int64) float64 { return float64(period) })...)
	for _, next := range strongest(numbers(bottom, min(bottom+maxSpareRows+top, s.count), 1), 1, s.begins) {
		periods = append(periods, int64(next-top)*s.stride)
	}
	return distinct(periods)
}

// nextFrame proposes periods from the seam of a second frame, whose rows may be out of step with the first's.
func (e *evidence) nextFrame(r Reading) (others []Reading) {
	f, start := r.Frame, e.frameAt(r, e.from)
	rows := int64(f.Stride) * int64(f.Height)
	next := span{start + rows + rows/8, min(start+rows+rows*3/4, e.have)}
	if next.to-next.from < minSide*int64(f.Stride) {
		return nil
	}
	later := newEvidence(e.source, Known{}, next, seedPlaces)
	for _, seed := range cheapest(keep(later.seeds(f.Format, f.Stride), e.fits), 1, 0, func(r Reading) float64 { return -later.sideBits(r) }) {
		s := e.scanFrom(f, start+rows+mod(seed.start()-start, int64(f.Stride)), 0, f.Height/2)
		for _, top := range strongest(numbers(0, s.count, 1), 2, s.begins) {
			others = append(others, e.cutFromFirst(f, start, s.row(top)-start)...)
		}
	}
	return others
}

// nudges proposes frames of a row or two more or fewer, or of a usual shape; that the header is a frame,
// or is a part of each; and that each frame is several.
func (e *evidence) nudges(r Reading) (others []Reading) {
	start, period, stride := r.start(), e.period(r), int64(r.Frame.Stride)
	add := func(start int64, height int, period int64) {
		f := r.Frame
		f.Height = height
		others = append(others, e.cut(f, start, period))
	}
	changes := []int{-2, -1, 1, 2}
	for _, ratio := range usualRatios {
		if rows := r.Frame.Width*ratio[1]/ratio[0] - r.Frame.Height; abs(rows) <= 16 {
			changes = append(changes, rows)
		}
	}
	for _, rows := range changes {
		bytes := int64(rows) * stride
		add(start, r.Frame.Height+rows, period)
		add(start-bytes, r.Frame.Height+rows, period)
		add(start-bytes, r.Frame.Height+rows, period+min(period, 1)*bytes)
		add(start-bytes, r.Frame.Height, period)
	}
	size := int64(r.FrameSize)
	add(start, int((size-int64(r.Frame.Offset))/stride), period)
	add(start%stride, int(size/stride), period)
	add(0, r.Frame.Height, start)
	each := r.FileOffset / max(e.have/size, 1)
	add(start-r.FileOffset+each, r.Frame.Height, size+each)
	for _, parts := range []int64{2, 3, 5, 7} {
		if size%parts == 0 {
			add(start%(size/parts), r.Frame.Height-int((size-size/parts)/stride), size/parts)
		}
		if height := r.Frame.Height / int(parts); height*int(parts) == r.Frame.Height {
			add(start, height, int64(height)*stride)
		}
	}
	return append(others, e.allRows(r.Frame, start))
}
