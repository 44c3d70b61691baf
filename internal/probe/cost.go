package probe

import (
	"math"
	"slices"

	"bayerunpack/unpack"
)

// Cost is the bits that it takes to describe a file by a reading, part by part. Neighbouring
// samples are far from independent, so each part counts as a fixed number of them, whatever
// the file's length. Only the difference between two readings of one file has a meaning.
type Cost struct {
	// Samples is for the bytes: as a picture within the rows, and as filler outside them.
	Samples float64
	// Sides and Ends are negative: what is saved where rows and frames stop just where the picture does.
	Sides, Ends float64
	// Repeats is negative where each frame is like the next.
	Repeats float64
	// Colours is for the order, and for the depth of words.
	Colours float64
	// Numbers is for how unusual the layout, the size, the padding and the headers are.
	Numbers float64
	// Denials is for each thing that was said, and that the reading denies.
	Denials float64
}

// Total is the sum of the parts.
func (c Cost) Total() float64 {
	return c.Samples + c.Sides + c.Ends + c.Repeats + c.Colours + c.Numbers + c.Denials
}

// What the measures weigh.
const (
	sampleWeight = 13.0 // for a bit a byte, times the root of the number of places
	sideWeight   = 1.7  // for a bit of lean, times the logarithm of the number of rows
	endWeight    = 8.0  // for a bit of lean, and a little more in each further frame
	repeatWeight = 24.0 // for frames as alike as neighbouring rows
	// A scene has likenesses of its own, which that of frames must exceed.
	sceneRepeats = 0.3
	// fillerMarkup is the price of calling a picture filler.
	fillerMarkup = 1.25
	// liveFillerBits is for padding that starts with a line that is neither constant nor noise.
	liveFillerBits = 6.0
)

// evidence prices readings by what they make of the same few places of a source.
type evidence struct {
	*source
	known Known
	span
	places []int64
	// priced is every reading that has a cost.
	priced []Reading
	rates  map[strip]float64
	costs  map[Reading]Cost
	lines  map[sampling]lines
	// isRowsOnly leaves out what frames cost.
	isRowsOnly bool
}

type strip struct {
	decoder *decoder
	stride  int
	at      int64
}

func newEvidence(s *source, known Known, within span, count int) *evidence {
	return &evidence{
		source: s, known: known, span: within, places: within.places(count),
		rates: map[strip]float64{}, costs: map[Reading]Cost{}, lines: map[sampling]lines{},
	}
}

// cost prices all but the colours of a reading whose format is a bare layout, and which fits the source.
func (e *evidence) cost(r Reading) Cost {
	c, ok := e.costs[r]
	if !ok {
		c = Cost{
			Samples: sampleWeight * math.Sqrt(float64(len(e.places))) * e.rate(r), Sides: -e.sideBits(r),
			Numbers: e.numberBits(r), Denials: denialBits * float64(len(e.known.deniedBy(r))),
		}
		if !e.isRowsOnly {
			c.Ends, c.Repeats = -e.endBits(r), -e.repeatBits(r)
		}
		e.costs[r], e.priced = c, append(e.priced, r)
	}
	return c
}

func (e *evidence) total(r Reading) float64 { return e.cost(r).Total() }

// spot is where a byte lies in a reading. Its frames go on before the first, as in a stream that was joined late.
type spot struct {
	// row and group are where those start that hold it.
	row, group int64
	x, y       int
	isInRows   bool
}

func (e *evidence) locate(r Reading, d *decoder, at int64) spot {
	stride, into := int64(r.Frame.Stride), at-r.start()
	if !e.isLone(r) {
		into = mod(into, int64(r.FrameSize))
	}
	column := mod(into, stride)
	y, groups := (into-column)/stride, int(column)/d.groupBytes
	return spot{at - column, at - column + int64(groups*d.groupBytes), groups * d.groupSamples, int(y), y >= 0 && y < int64(r.Frame.Height)}
}

// isLone reports whether a reading's first frame is the last.
func (s *source) isLone(r Reading) bool { return r.FileOffset+int64(r.FrameSize) == s.length }

// rate is the bits a byte.
func (e *evidence) rate(r Reading) float64 {
	d, spots := decoderOf(r.Frame.Format), make([]spot, len(e.places))
	var fresh []int64
	for i, at := range e.places {
		spots[i] = e.locate(r, d, at)
		if _, ok := e.rates[strip{d, r.Frame.Stride, spots[i].group}]; !ok {
			fresh = append(fresh, spots[i].group)
		}
	}
	for i, rate := range d.rates(e.source, fresh, r.Frame.Stride) {
		e.rates[strip{d, r.Frame.Stride, fresh[i]}] = rate
	}
	sum := 0.0
	for _, s := range spots {
		rate := e.rates[strip{d, r.Frame.Stride, s.group}]
		if !s.isInRows || s.x >= r.Frame.Width && s.group+stripBytes <= s.row+int64(r.Frame.Stride) {
			rate = min(rate*fillerMarkup, noiseRate)
		}
		sum += rate
	}
	return sum / float64(len(spots))
}

// spotsInRows returns the places that lie in a reading's rows, or else its first byte.
func (e *evidence) spotsInRows(r Reading) []spot {
	d, spots := decoderOf(r.Frame.Format), make([]spot, 0, len(e.places))
	for _, at := range e.places {
		if s := e.locate(r, d, at); s.isInRows {
			spots = append(spots, s)
		}
	}
	if len(spots) == 0 {
		return []spot{e.locate(r, d, r.start())}
	}
	return spots
}

// sampling is all that some lines depend on. Readings that differ a little share most of theirs.
type sampling struct {
	decoder       *decoder
	stride, width int
	rows          uint64 // a hash of where they start
}

func (e *evidence) sampled(key sampling, rows []int64, sample func() lines) lines {
	for _, at := range rows {
		key.rows = (key.rows + uint64(at) + 1) * 0x9e3779b97f4a7c15
	}
	if _, ok := e.lines[key]; !ok {
		e.lines[key] = sample()
	}
	return e.lines[key]
}

// columns samples a reading's columns in the rows that hold the places.
func (e *evidence) columns(r Reading) lines {
	d, rows := decoderOf(r.Frame.Format), make([]int64, 0, len(e.places))
	for _, s := range e.spotsInRows(r) {
		rows = append(rows, s.row)
	}
	return e.sampled(sampling{decoder: d}, rows, func() lines { return d.columnsOf(e.source, slices.Compact(rows)) })
}

// sideBits is what the left and right edges save. Only the true stride puts them one above the other.
func (e *evidence) sideBits(r Reading) float64 {
	columns, width := e.columns(r), r.Frame.Width
	weight := sideWeight * math.Log1p(float64(e.to-e.from)/float64(r.Frame.Stride))
	// In msb, the clear bits that fill a row's last byte hide the padding: they are the top of one more sample.
	format := r.Frame.Format
	if spare := -width * format.Depth & 7; format.Packing == unpack.MSB && spare > 0 && slices.Max(columns.at(width))>>(format.Depth-spare) == 0 {
		return edgesBits(columns, columns, width-1, width, false, weight) + liveFillerBits
	}
	return edgesBits(columns, columns, width-1, width, format.RowBytes(width+1) <= r.Frame.Stride, weight)
}

// endBits is what the frames' tops and bottoms save. The source's own ends are the plainest of
// edges, so a boundary between frames has to be a fair one to add anything.
func (e *evidence) endBits(r Reading) float64 {
	const mostFrames, run = 8, 4
	f, size := r.Frame, int64(r.FrameSize)
	first, last := e.frameAt(r, e.from), e.frameAt(r, e.to)
	count := (last-first)/size + 1
	// Runs of neighbours, so that a size which is a part of the true one meets its false boundaries too.
	var tops, bottoms []int64
	for i := range min(count, mostFrames) {
		at := first + (i+i/run*max(count-mostFrames, 0))*size
		tops = append(tops, at)
		// Where a stream stops within a later frame says nothing of its bottom.
		if rows := min(int64(f.Height), e.rowsFrom(at, f)); i == 0 || rows == int64(f.Height) {
			bottoms = append(bottoms, at+(rows-1)*int64(f.Stride))
		}
	}
	weight, d := endWeight*(1+0.7*math.Log(float64(min(count, 100)))), decoderOf(f.Format)
	rows := func(starts []int64) lines {
		return e.sampled(sampling{d, f.Stride, f.Width, 0}, starts, func() lines { return d.rowsOf(e.source, starts, f.Stride, f.Width) })
	}
	isPadded := size >= paddedSize(f, f.Stride)+int64(f.Stride)
	// A trailer that is taken for the next frame's top would hide behind the first frame's.
	startsAlike := len(tops) == 1 || rows(tops[1:]).isBlank(0) == rows(tops).isBlank(0)
	return edgesBits(rows(tops), rows(bottoms), 0, f.Height, isPadded, weight) - unless(startsAlike, deadBits)
}

// rowsFrom counts the rows at hand from a place on. The last needs no padding.
func (s *source) rowsFrom(at int64, f unpack.Frame) int64 {
	return (s.have - at + int64(f.Stride-rowBytes(f))) / int64(f.Stride)
}

// frameAt returns the first row of the last frame that starts by a place and has some rows at hand, or of the first.
func (e *evidence) frameAt(r Reading, at int64) int64 {
	into := min(at, e.have-minSide*int64(r.Frame.Stride)) - r.start()
	if into < 0 || e.isLone(r) {
		return r.start()
	}
	return r.start() + into - into%int64(r.FrameSize)
}

// repeatBits is what is saved if the next frame is more like this one than a far part of this one is.
func (e *evidence) repeatBits(r Reading) float64 {
	if e.frameAt(r, e.to) == r.start() || e.to-e.from < int64(r.FrameSize)+minSide*int64(r.Frame.Stride) {
		return 0
	}
	near, far, next := e.likeness(r, int64(r.FrameSize))
	return repeatWeight * (min(max((far-next)/(max(far-near, 0)+minContrast), 0), 1) - sceneRepeats)
}

// likeness returns the distance of samples from the next of their colour below, from those half a frame away, and from those so many bytes on.
func (e *evidence) likeness(r Reading, on int64) (near, far, next float64) {
	const width, most = 12, 96
	f, spots := r.Frame, keep(e.spotsInRows(r), func(s spot) bool { return s.x < r.Frame.Width && s.group+on < e.to })
	var here, away []int64
	count := min(len(spots), most)
	for i := range count {
		s := spots[spread(i, count, len(spots))]
		height := int(min(int64(f.Height), int64(s.y)+e.rowsFrom(s.row, f))) &^ 3
		here, away = append(here, s.group), append(away, s.group+int64((s.y+height/8*4)%max(height, 4)-s.y)*int64(f.Stride))
	}
	d := decoderOf(f.Format)
	own := d.decode(e.source, here, 0, width).samples
	from := func(places []int64, after int64) float64 {
		return distance(own, d.decode(e.source, places, after, width).samples)
	}
	return min(from(here, 2*int64(f.Stride)), from(here, 4*int64(f.Stride))), from(away, 0), from(here, on)
}
