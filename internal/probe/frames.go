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
	// isOpen says that the frame may go on past the bytes that were read.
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
			f.isOpen = s.canGrow && s.known.Height == 0 && best.places < 3 && best.repeats < 0.6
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
	if f.height, f.below = bottom-top, end-bottom; f.doubt != "" && s.isWhole() {
		f.otherHeight = r.rows - top
	}
	if f.doubt == "" {
		f.judgeBreaks(r, shape.width)
	}
	if f.size == 0 {
		s.judgeLoneFrame(&f, r, shape.width)
	} else if s.known.FrameSize == 0 && s.isWhole() && isUsualSize(shape.width, r.rows) {
		f.judgeStack(r, best, shape.width)
	}
	return f, f.height > 0
}

// judgeStack weighs frames against one of a usual size that is all of them. A chart of like bands is no stack of slivers.
func (f *framing) judgeStack(r *rowProfile, rep repetition, width int) {
	switch {
	case !rep.isWhole && !rep.isSure():
		*f = framing{start: r.at, height: r.rows}
		f.judgeBreaks(r, width)
	case !isUsualSize(width, f.height) && (3*f.height < width && !rep.isSure() || 6*f.height < width || rep.repeats < 0.4):
		*f = framing{start: r.at, height: r.rows, doubt: "the frame may be several", otherHeight: f.height}
	default:
		f.doubt, f.otherHeight = "the frames may be parts of one", r.rows
	}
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
	if 4*rows > 5*width {
		f.doubt = cmp.Or(f.doubt, "so tall a frame may be several")
	}
	if rows <= 2*width {
		return
	}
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
	if length > own {
		f.doubt = "the frames do not show where they end"
	}
	if !s.known.hasStart() && length%own != 0 {
		if length%(f.start+rows) == 0 {
			return f.start + rows
		}
		if (length-f.start)%rows == 0 {
			return rows
		}
	}
	if paged := roundUp(own, pageSize); length%own != 0 && length%paged == 0 {
		return paged
	}
	return own
}

var usualRatios = [][2]int{{4, 3}, {16, 9}, {16, 10}, {3, 2}, {5, 4}, {1, 1}}

// isUsualSize reports whether a size has exactly one of the ratios that sensors' modes have.
func isUsualSize(width, height int) bool {
	return slices.ContainsFunc(usualRatios, func(ratio [2]int) bool { return width*ratio[1] == height*ratio[0] })
}
