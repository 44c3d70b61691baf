package probe

import (
	"cmp"
	"fmt"
	"slices"

	"bayerunpack/unpack"
)

// Verdict is what one buffer says of the frame that it is said to be.
type Verdict int

// The verdicts.
const (
	NoPicture Verdict = iota // dark, flat, clipped, drawn or noise: ask again of a later frame
	Fits
	Better
)

// Finding is Check's result.
type Finding struct {
	Verdict Verdict
	// Frame is the better one. Only its depth, packing and stride may differ from
	// what was said, and the buffer holds it.
	Frame unpack.Frame
	// Reason is a few words, such as "bits above the lowest 10 are set".
	Reason string
}

const (
	checkPlaces = 48
	// Fewer bytes than this show nothing clearly.
	minCheckBytes = 512
)

// inBuffer returns the evidence of a buffer's rows, and the frame's reading. It is false if there is nothing to go by.
func inBuffer(frame unpack.Frame, data []byte) (*evidence, Reading, bool) {
	if frame.Validate() != nil || frame.MinSize() > len(data) || frame.Width*frame.Height < minCheckBytes {
		return nil, Reading{}, false
	}
	frame.Stride = cmp.Or(frame.Stride, rowBytes(frame))
	known := Known{Formats: []unpack.Format{frame.Format}, Width: frame.Width, Height: frame.Height, Stride: frame.Stride, Offset: frame.Offset}
	// Sensors put rows of data at the top and the bottom.
	margin := frame.Height / 8 * frame.Stride
	rows := span{int64(frame.Offset + margin), int64(frame.MinSize() - margin)}
	e := newEvidence(&source{data: data, have: int64(len(data)), length: int64(len(data))}, known, rows, checkPlaces)
	e.isRowsOnly = true
	said := Reading{Frame: frame, FrameSize: len(data)}
	return e, said, !e.isDrawn(said)
}

// Check tests a frame against a bounded sample of a buffer that is said to hold it.
func Check(frame unpack.Frame, data []byte) Finding {
	e, said, ok := inBuffer(frame, data)
	if !ok {
		return Finding{}
	}
	e.cost(said.bare())
	for _, stride := range distinct([]int{said.Frame.Stride, e.likeliestStride(said.Frame)}) {
		var others []Reading
		for _, layout := range allLayouts {
			other := said
			other.Frame.Format, other.Frame.Stride = layout, stride
			others = append(others, other)
		}
		for _, other := range cheapest(keep(others, e.fits), 2, closeRate, e.rate) {
			e.cost(other)
		}
	}
	best := e.ranking(func(Reading) colours { return colours{} })[0]
	best.Frame.Format.Order = frame.Format.Order
	// Without contrast, words do not show their depth yet, and what fits may do so by chance.
	switch isAsSaid := best.Reading == said; {
	case (isAsSaid || isWords(best.Frame.Format)) && !e.hasContrast(best.Reading), !e.isOurs(best.Reading):
		return Finding{}
	case isAsSaid:
		return Finding{Verdict: Fits}
	}
	return Finding{Better, best.Frame, reason(said.Frame, best.Frame)}
}

// likeliestStride proposes the one at which bytes two rows apart are most alike, of those that the buffer's size or some layout suggests.
func (e *evidence) likeliestStride(frame unpack.Frame) int {
	size := len(e.data)
	strides := []int{frame.Stride, (size - frame.Offset) / frame.Height}
	for _, layout := range allLayouts {
		frame.Format = layout
		strides = slices.Concat(strides, usual(frame), Candidates(frame, size))
	}
	// Twice half the stride is the next row, which is the likest of all in mono.
	strides = keep(distinct(strides), func(stride int) bool {
		return 2*stride != frame.Stride && int64(stride)*int64(frame.Height-1) <= int64(size-frame.Offset-frame.Width)
	})
	return cheapest(strides, 1, 0, func(stride int) (sum float64) {
		for _, at := range e.places {
			sum += distance(e.data[at:min(int(at)+stripBytes/2, size)], e.data[max(int(at)-2*stride, 0):])
		}
		return sum
	})[0]
}

// Suspicion is what a frame that can be read as it is may still have wrong. It is a matter for a warning, never for a change.
type Suspicion struct {
	// Format is the one to try.
	Format unpack.Format
	// Reason is a few words, such as "the greens lie on the other diagonal".
	Reason string
	// IsQuestion says that the frame may well be right.
	IsQuestion bool
}

// Suspect looks at the mosaic of a frame that fits its buffer, and at how much of their range its words use.
func Suspect(frame unpack.Frame, data []byte) (Suspicion, bool) {
	e, said, ok := inBuffer(frame, data)
	if !ok {
		return Suspicion{}, false
	}
	e.places = e.span.places(readingPlaces)
	likely, bits := frame.Format, e.colours(said).orderBits
	likely.Order = cheapest([]unpack.Order{unpack.RGGB, unpack.GRBG}, 1, 0, func(o unpack.Order) float64 { return bits[o] })[0]
	if bits[frame.Format.Order]-bits[likely.Order] > 2*denialBits && strangeMosaic(e.blocks(said)) == "" {
		if frame.Format.Order == unpack.Mono {
			return Suspicion{Format: likely, Reason: "the pixels show a Bayer mosaic"}, true
		}
		likely.Order = unpack.Crop{Left: 1}.Order(frame.Format.Order)
		return Suspicion{Format: likely, Reason: "the greens lie on the other diagonal"}, true
	}
	if !isWords(frame.Format) || frame.Format.Depth < 16 {
		return Suspicion{}, false
	}
	// Samples that were shifted up have spare low bits, however dark they are.
	w := e.words(said)
	likely = frame.Format
	likely.Depth = w.least()
	return Suspicion{likely, fmt.Sprintf("no sample has over %d bits", likely.Depth), true},
		likely.Depth <= 12 && w.peak >= 1<<8 && w.zeros == 0 && w.proven != 16
}

func reason(said, better unpack.Frame) string {
	from, to := said.Format, better.Format
	switch {
	case from == to:
		return fmt.Sprintf("rows line up %d bytes apart, not %d", better.Stride, said.Stride)
	case !isWords(from) || !isWords(to):
		return fmt.Sprintf("the bytes make a far smoother picture as %v", to)
	case from.Packing != to.Packing:
		return "the bytes of each word are the other way round"
	case to.Depth > from.Depth:
		return fmt.Sprintf("bits above the lowest %d are set", from.Depth)
	}
	return fmt.Sprintf("the samples end at %d bits", to.Depth)
}
