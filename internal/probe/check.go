package probe

import (
	"fmt"
	"math"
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
	checkStrips, checkStripBytes = 32, 224
	// Fewer bytes than this show nothing clearly.
	minCheckBytes = 512
	// The best reading of a picture saves something.
	noiseCost = 7.7
	// A picture's far samples are this many bits further apart than near ones.
	minContrast = 0.4
	minLive     = 0.25
)

// clearLead is the bits a byte by which a layout must beat another on so many
// bytes: a part for the code's crudeness, and a part for chance.
func clearLead(bytes int) float64 { return 0.18 + 10/math.Sqrt(float64(bytes)) }

// Check tests a frame against a bounded sample of a buffer that is said to hold it.
func Check(frame unpack.Frame, data []byte) Finding {
	if frame.Stride == 0 {
		frame.Stride = rowBytes(frame)
	}
	said := trial(frame, data)
	if said.bytes < minCheckBytes || liveShare(said.samples(frame.Format)) < minLive {
		return Finding{}
	}
	best := bestLayout(frame, data, said)
	if !best.hasRowsInLine(data) {
		other := frame
		if other.Stride = betterStride(frame, data); other != frame {
			// Only a picture that is no worse across, and far better downwards, will do.
			found := trial(other, data)
			if !said.hasOwnMark() {
				found = bestLayout(other, data, found)
			}
			if found.cost < best.cost+closeLead && found.hasRowsInLine(data) {
				best = found
			}
		}
	}
	rows := best.samples(best.frame.Format)
	if best.cost > noiseCost || liveShare(rows) < minLive {
		return Finding{}
	}
	hasContrast := contrast(rows) >= minContrast
	if isWords(best.frame.Format) {
		if !hasContrast {
			return Finding{} // the depth cannot be told yet
		}
		best.frame.Format.Depth = checkDepth(best, frame.Format, data)
	}
	switch {
	case best.frame != frame && best.cost < laneCost(best.strips)+unknownLead:
		return Finding{Better, best.frame, reason(frame, best.frame)}
	case best.frame == frame && hasContrast:
		return Finding{Verdict: Fits}
	}
	return Finding{}
}

// unknownLead is the bits a byte by which laneCost beats every layout on a
// packing that is none of ours.
const unknownLead = 0.5

// fit is a frame, a sample of its rows, and their cost.
type fit struct {
	frame  unpack.Frame
	strips [][]byte
	bytes  int
	cost   float64
}

// trial samples the first Width bytes of rows, which are samples in every layout.
// A frame that the buffer does not hold has no strips, and no end to its cost.
func trial(frame unpack.Frame, data []byte) fit {
	if frame.Validate() != nil || frame.MinSize() > len(data) {
		return fit{cost: math.Inf(1)}
	}
	f := fit{frame: frame, strips: sampleStrips(frame, data, frame.Width, checkStrips)}
	f.bytes = len(f.strips) * len(f.strips[0])
	layout := layoutOf(frame.Format)
	f.cost = layoutCost(newDecoder(layout, widthIn(layout, len(f.strips[0]))), f.strips, 0)
	return f
}

// sampleStrips returns strips from the first span bytes of even rows. They keep
// clear of the top and the bottom, where sensors put rows of data.
func sampleStrips(frame unpack.Frame, data []byte, span, most int) [][]byte {
	_, group := groupOf(frame.Format)
	margin, length := frame.Height/8&^1, min(span, checkStripBytes)
	pairs := (frame.Height - 2*margin + 1) / 2
	strips := make([][]byte, min(pairs*(span/length), most))
	for i := range strips {
		y := margin + 2*spread(i, len(strips), pairs)
		x := spread(i*13%len(strips), len(strips), span-length+1) / group * group
		strips[i] = data[frame.Offset+y*frame.Stride+x:][:length]
	}
	return strips
}

func (f fit) samples(format unpack.Format) [][]uint16 {
	layout := layoutOf(format)
	return newDecoder(layout, widthIn(layout, len(f.strips[0]))).decode(f.strips, 0)
}

// hasOwnMark reports whether bits are spare just where the format has room for that, which is no chance.
func (f fit) hasOwnMark() bool {
	format := f.frame.Format
	if isWords(format) {
		// Two clear bits at the top are no mark, as dark bytes have them too.
		words := f.samples(widest(format))
		return zeroBits(words) >= 2 || format.Depth <= 12 && !exceeds(words, format.Depth)
	}
	return format.Packing != unpack.Comp1 && spareBits(f.samples(format), format.Depth) > 0
}

// bestLayout returns said, unless another layout clearly beats it at the frame's stride.
func bestLayout(frame unpack.Frame, data []byte, said fit) fit {
	best, bar := said, said.cost-clearLead(max(said.bytes, minCheckBytes))
	isMarked := said.strips != nil && said.hasOwnMark()
	for _, layout := range layouts() {
		other := frame
		other.Format.Depth, other.Format.Packing = layout.Depth, layout.Packing
		if isWords(layout) && layout != widest(layout) || isMarked && (!isWords(layout) || layout.Packing != frame.Format.Packing) {
			continue
		}
		f := trial(other, data)
		if isWords(frame.Format) && layout == byteLayout {
			// In a grey scene, bytes gain by being compared with the very next word's.
			f.cost += 0.5
		}
		if f.cost < bar {
			best, bar = f, f.cost
		}
	}
	return best
}

// betterStride returns the stride at which bytes two rows apart are most alike,
// of those that the buffer's size or some layout suggests.
func betterStride(frame unpack.Frame, data []byte) int {
	const places, length, minLead = 32, 32, 0.3
	longest := (len(data) - frame.Offset - frame.Width) / max(frame.Height-1, 1)
	if frame.Height < 8 || frame.Width < length {
		return frame.Stride
	}
	strides := []int{(len(data) - frame.Offset) / frame.Height}
	for _, layout := range layouts() {
		other := frame
		other.Format = layout
		strides = append(append(strides, usual(other)...), Candidates(other, len(data))...)
	}
	slices.Sort(strides)
	cost := func(stride int) (sum float64) {
		for i := range places {
			at := frame.Offset + spread(i, places, frame.Height/2)*frame.Stride + spread(i*13%places, places, frame.Width-length+1)
			sum += distance(data[at:at+length], data[min(at+2*stride, len(data)-length):])
		}
		return sum / places
	}
	best, bar := frame.Stride, cost(frame.Stride)-minLead
	for _, stride := range slices.Compact(strides) {
		// Twice half the stride is the next row, which is the likest of all in mono.
		if stride > longest || 2*stride == frame.Stride {
			continue
		}
		if c := cost(stride); c < bar {
			best, bar = stride, c
		}
	}
	return best
}

// hasRowsInLine reports whether the picture is about as smooth downwards as across.
func (f fit) hasRowsInLine(data []byte) bool {
	const maxExcess = 0.6 // bits
	if f.strips == nil || f.frame.Height <= 2 {
		return false
	}
	upper, lower := f, f
	upper.frame.Height -= 2
	lower.frame.Height -= 2
	lower.frame.Offset += 2 * f.frame.Stride
	upper.strips = sampleStrips(upper.frame, data, rowBytes(f.frame), checkStrips)
	lower.strips = sampleStrips(lower.frame, data, rowBytes(f.frame), checkStrips)
	above, below := upper.samples(f.frame.Format), lower.samples(f.frame.Format)
	down := 0.0
	for y := range above {
		down += distance(above[y], below[y]) / float64(len(above))
	}
	return down < roughness(above, 2)+min(maxExcess, contrast(above)/2)
}

// checkDepth returns the depth of words: the one said, if their values allow it.
func checkDepth(best fit, said unpack.Format, data []byte) int {
	best.strips = sampleStrips(best.frame, data, rowBytes(best.frame), 4*checkStrips)
	words := best.samples(widest(best.frame.Format))
	found := findDepth(words, said.Depth)
	switch {
	case !isWords(said):
		return found.likely
	case found.least <= said.Depth:
		if found.isProven && found.likely < said.Depth || said.Packing != best.frame.Format.Packing && found.isSure {
			return found.likely
		}
		return said.Depth
	case best.frame.Format == said && (!exceeds(words, said.Depth) || contrast(words) < minContrast):
		return said.Depth // the bits above are strays or rubbish, not picture
	}
	return found.likely
}

// exceeds reports whether more than a few stray words have bits set above a depth.
func exceeds(words [][]uint16, depth int) bool {
	above, all := 0, 0
	for _, row := range words {
		all += len(row)
		for _, value := range row {
			if value>>depth != 0 {
				above++
			}
		}
	}
	return above > all/500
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
