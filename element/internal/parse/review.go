package parse

import (
	"fmt"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

const maxReviewGap = 256 // frames

// review is the further looks at a dump of which only the start could be seen.
// One frame cannot show where it ends, and a camera may start dark. None holds a frame back.
type review struct {
	// kept is the frame before the one at hand, from byte from of the stream.
	kept      []byte
	from      int64
	isKeeping bool
	// due is the frame at which to try again for a picture, or 0.
	due int64
}

func (c *cutter) startReview(held int, hasWarned bool) {
	p := c.part
	twoFrames := p.FileOffset + 2*int64(p.FrameSize)
	switch {
	case p.header.Kind != "", c.input.CanStudy, c.input.SendsFiles, twoFrames > maxHeld:
	case !p.isClear:
		c.review.due = c.firstFrame + 1
	case !hasWarned && c.file.end == endless && int64(held) < twoFrames:
		c.review = review{from: c.origin, isKeeping: true}
	}
}

func (r *review) keep(consumed []byte) {
	if r.isKeeping {
		r.kept = append(r.kept, consumed...)
	}
}

func (c *cutter) reviewDump(chunk gstbridge.Chunk) {
	r, p := &c.review, c.part
	isAtFrame := c.hadFrame && (chunk.Position-p.framesStart())%int64(p.FrameSize) == 0
	switch {
	case !isAtFrame, len(chunk.Data) < p.FrameSize && !c.isLast(chunk):
	case r.isKeeping:
		kept := r.kept
		if r.kept, r.isKeeping = nil, false; chunk.Position == r.from+int64(len(kept)) {
			c.lookAgain(append(kept, chunk.Data...), chunk)
		}
	case r.due > 0 && c.next >= r.due:
		r.due = c.next + min(c.next-c.firstFrame, maxReviewGap)
		// A search would hold up a stream that stays dark, each time.
		r.from, r.isKeeping = chunk.Position, probe.ShowsDetail(chunk.Data)
	}
}

// lookAgain asks the probe about two frames, the second of which is the chunk's.
func (c *cutter) lookAgain(frames []byte, chunk gstbridge.Chunk) {
	r, p, length := &c.review, c.part, int64(probe.UnknownLength)
	if c.isLast(chunk) {
		length = int64(len(frames))
	}
	known := c.told.Known
	known.Formats, known.Width, known.Height = []unpack.Format{p.Frame.Format}, p.Frame.Width, p.Frame.Height
	isAtStart := r.from == c.origin
	if !isAtStart {
		known.FileOffset = 0
	}
	answer, err := probe.ExamineStart(frames, length, known)
	if err != nil || !answer.Clear {
		return
	}
	found := answer.Reading
	found.FileOffset += r.from - c.origin
	switch r.due = 0; {
	case !isAtStart && found.Frame.Stride != p.Frame.Stride:
		c.restride(found.Frame.Stride, chunk.Position)
	case answer.Contradiction != nil:
		c.reportFindings(opening{warning: c.told.warningOf(answer)})
	default:
		c.adopt(found, chunk.Position)
	}
}

// restride keeps the offsets, which the next look tests: this one began at no frame's start.
func (c *cutter) restride(stride int, position int64) {
	reading := c.part.Reading
	reading.Frame.Stride = stride
	dump, err := probe.Dump{Frame: reading.Frame, FrameSize: c.told.FrameSize}.Resolve(probe.UnknownLength)
	if err != nil {
		return
	}
	reading.FrameSize, c.review.due = dump.FrameSize, c.next
	c.bus.Warn(fmt.Errorf("the first %d frames were cut at the wrong stride, for want of a picture to go by. Set %s", c.next, reading.Properties()))
	c.reframe(reading, position)
}

// adopt says what a reading changes, if anything, and follows it.
func (c *cutter) adopt(found probe.Reading, position int64) {
	p, size := c.part, int64(found.FrameSize)
	isInStep := (found.FileOffset-p.FileOffset)%size == 0
	if isInStep {
		found.FileOffset = p.FileOffset
	}
	switch {
	case found == p.Reading:
		return
	case isInStep:
		c.bus.Inform("two frames show where each ends. Found: %s", found.Properties())
	default:
		skipped := ((p.start+found.FileOffset-position)%size + size) % size
		c.bus.Warn(fmt.Errorf("the stream starts inside a frame, so the first %d frames were cut wrongly. %d bytes were skipped, up to the next whole one",
			c.next, skipped))
		found.FileOffset %= size
	}
	c.reframe(found, position)
}

// reframe cuts the stream otherwise from a position on. The frames count on.
func (c *cutter) reframe(reading probe.Reading, position int64) {
	p, size := c.part, int64(reading.FrameSize)
	p.Reading = reading
	p.first = c.next - (max(position-p.framesStart(), 0)+size-1)/size
	c.measure()
}
