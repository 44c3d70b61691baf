package parse

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"bayerunpack/internal/gstbridge"
)

const endless = math.MaxInt64

// span is some bytes of the stream.
type span struct{ start, end int64 }

func (s span) holds(position int64) bool { return position >= s.start && position < s.end }

// part is a dump, or a header with its frames.
type part struct {
	opening
	span
	first int64 // its first frame's number
}

// framesStart returns where the first frame lies in the stream.
func (p *part) framesStart() int64 { return p.start + p.FileOffset }

// frames returns how many the part may hold.
func (p *part) frames() int64 { return cmp.Or(p.header.Frames, endless) }

// need returns the bytes that must be at hand for a frame.
func (p *part) need() int { return p.FrameSize - p.header.Gap }

// messenger is the element's bus.
type messenger interface {
	Warn(error)
	Inform(format string, args ...any)
}

// cutter finds the frames in one stream of bytes.
type cutter struct {
	told  told
	input gstbridge.ByteStream
	bus   messenger

	origin, firstFrame int64 // where the stream starts
	file               span
	part               *part // nil until the first is open
	// start and period place every frame, where they are evenly spaced.
	start, period int64
	frames        int64              // in the stream, as far as can be told, or -1
	rate          gstbridge.Fraction // the first header's, if it gives one
	times         *[]time.Duration   // and its frames' times, if it gives those
	next          int64              // the next frame's number

	gathered   []byte // the rows of a frame in tiles
	studied    *outcome
	review     review
	isSkipping bool
	hadFrame   bool
	seen       int64 // the end of the furthest chunk
}

func newCutter(t told, input gstbridge.ByteStream, bus messenger, origin, firstFrame int64) *cutter {
	c := &cutter{told: t, input: input, bus: bus, origin: origin, firstFrame: firstFrame, seen: origin, frames: -1}
	c.file = span{origin, endless}
	switch {
	case input.SendsFiles:
		c.file.end = origin
	case input.Length > origin: // a pipe or a device gives 0, whatever it holds
		c.file.end = input.Length
	}
	c.input.CanStudy = input.CanStudy && c.file.end != endless
	return c
}

// cut returns the next step, whose Stamp has only a number.
func (c *cutter) cut(chunk gstbridge.Chunk) (cut gstbridge.Cut, err error) {
	c.seen = max(c.seen, chunk.Position+int64(len(chunk.Data)))
	switch {
	case c.input.SendsFiles && !c.file.holds(chunk.Position):
		c.file, c.isSkipping = span{chunk.Position, chunk.Position + int64(len(chunk.Data))}, false
	case !c.input.SendsFiles && c.seen > c.file.end: // the file is still being written
		c.file.end, c.input.CanStudy = endless, false
	}
	isOpen := c.part != nil && c.part.holds(chunk.Position)
	if !isOpen {
		cut, isOpen, err = c.open(chunk)
	}
	if isOpen {
		c.reviewDump(chunk)
		cut = c.cutFrame(chunk)
		c.review.keep(chunk.Data[:cut.Consumed])
	}
	// With nothing left over from one buffer, the next comes alone.
	if c.input.SendsFiles {
		cut.Need = 1
	}
	return cut, err
}

// isLast reports whether a chunk is all the rest of its file. A seek may end one sooner.
func (c *cutter) isLast(chunk gstbridge.Chunk) bool {
	return c.input.SendsFiles || chunk.IsEnd && c.file.end == endless || chunk.Last && chunk.Position+int64(len(chunk.Data)) >= c.file.end
}

func (c *cutter) cutFrame(chunk gstbridge.Chunk) gstbridge.Cut {
	p, held := c.part, len(chunk.Data)
	size, into := int64(p.FrameSize), chunk.Position-p.framesStart()
	switch {
	case into < 0:
		return gstbridge.Cut{Consumed: int(min(-into, int64(held)))}
	case into/size >= p.frames(): // a DNG's tags may come last
		return gstbridge.Cut{Consumed: int(min(p.end-chunk.Position, int64(held)))}
	case into%size != 0: // a gap, or a seek in bytes, ends inside a frame
		return gstbridge.Cut{Consumed: int(min(size-into%size, p.end-chunk.Position, int64(held)))}
	case into == 0 && held >= p.Frame.MinSize() && p.header.Kind == "" && c.isLast(chunk):
		// A lone frame may end without its last padding.
	case held < p.need():
		return c.awaitFrame(chunk)
	}
	if into == 0 && p.start == c.origin {
		p.first = c.firstFrame // a review may have moved it
	}
	cut := gstbridge.Cut{Offset: p.Frame.Offset, Consumed: min(p.need(), held), Need: p.need()}
	cut.Size = min(p.Frame.Stride*p.Frame.Height, cut.Consumed-cut.Offset)
	cut.Stamp.Number = p.first + into/size
	if into/size+1 == p.frames() {
		cut.Need = 1 // the next header may be of smaller frames
	}
	rows := chunk.Data[cut.Offset:][:cut.Size]
	if p.header.Tiles != nil {
		rows = c.gather(chunk.Data)
		cut.Data = rows
	}
	c.keepEveryBit(rows)
	c.next, c.hadFrame = cut.Stamp.Number+1, true
	return cut
}

// gather returns the rows of a frame in tiles, which the data starts with.
func (c *cutter) gather(data []byte) []byte {
	h := c.part.header
	c.gathered = slices.Grow(c.gathered[:0], h.FrameSize())[:h.FrameSize()]
	h.Tiles.Gather(c.gathered, data)
	return c.gathered
}

func (c *cutter) awaitFrame(chunk gstbridge.Chunk) gstbridge.Cut {
	cut, held := gstbridge.Cut{Need: c.part.need()}, len(chunk.Data)
	which := fmt.Sprintf("the frame after the first %d", c.next)
	switch {
	case c.input.SendsFiles:
		cut.Consumed = held
	case c.isLast(chunk):
		which = "the last frame"
	case !chunk.Last || c.file.end != endless:
		return cut
	}
	if c.hadFrame {
		c.bus.Warn(fmt.Errorf("%s is cut off, and is left out: it has %d of %d bytes", which, held, c.part.need()))
	}
	return cut
}

// end returns why a stream gave no frame, if it had none to give.
func (c *cutter) end() error {
	switch p := c.part; {
	case c.hadFrame, p != nil && c.frames > 0:
		return nil
	case p != nil && p.header.Kind != "":
		return fmt.Errorf("the %s file is cut off: its first frame ends at byte %d, but it holds %d",
			p.header.Kind, p.FileOffset+int64(p.need()), c.seen-p.start)
	}
	return c.told.tooShort(c.seen - c.origin)
}
