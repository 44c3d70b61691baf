package parse

import (
	"errors"
	"fmt"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

const maxReviewGap = 256 // frames

// review is the further looks at a dump of which only the start could be seen.
// None holds a frame back.
type review struct {
	// kept is the stream so far, until the second frame shows where the first ended.
	kept      []byte
	isKeeping bool
	// strideDue is the frame at which to look for the stride again, as a camera may start black; or 0.
	strideDue int64
}

func (c *cutter) startReview(held int) {
	p := c.part
	if p.header.Kind != "" || c.input.CanStudy || c.input.SendsFiles {
		return
	}
	twoFrames := p.FileOffset + 2*int64(p.FrameSize)
	c.review.isKeeping = c.file.end == endless && int64(held) < twoFrames && twoFrames <= maxHeld
	if !p.isClear && c.told.Stride == 0 {
		c.review.strideDue = c.firstFrame + 1
	}
}

func (r *review) keep(consumed []byte) {
	if r.isKeeping {
		r.kept = append(r.kept, consumed...)
	}
}

func (c *cutter) reviewDump(chunk gstbridge.Chunk) {
	r := &c.review
	switch {
	case !c.hadFrame || len(chunk.Data) < c.part.FrameSize && !c.isLast(chunk):
	case r.isKeeping:
		if chunk.Position == c.origin+int64(len(r.kept)) {
			c.reviewFrameSize(append(r.kept, chunk.Data...), chunk)
		}
		r.kept, r.isKeeping = nil, false
		c.reviewDump(chunk)
	case r.strideDue > 0 && c.next >= r.strideDue:
		r.strideDue = c.next + min(c.next-c.firstFrame, maxReviewGap)
		c.reviewStride(chunk)
	}
}

// known returns what was told, with the format and the size that are in use.
func (c *cutter) known() probe.Known {
	known, frame := c.told.Known, c.part.Frame
	known.Formats, known.Width, known.Height = []unpack.Format{frame.Format}, frame.Width, frame.Height
	return known
}

// reviewFrameSize looks for a trailer, and for a height that is not the one told.
func (c *cutter) reviewFrameSize(start []byte, chunk gstbridge.Chunk) {
	p, length := c.part, int64(probe.UnknownLength)
	if !p.isClear {
		return
	}
	if c.isLast(chunk) {
		length = int64(len(start))
	}
	known := c.known()
	known.Stride = p.Frame.Stride
	answer, err := probe.ExamineStart(start, length, known)
	if err != nil || !answer.Clear {
		return
	}
	o := c.told.report(answer)
	if answer.Contradiction != nil && !p.isDenied {
		c.post(o)
	}
	if answer.Contradiction == nil && answer.Reading != p.Reading {
		c.post(o)
		c.reframe(answer.Reading, chunk.Position)
	}
}

func (c *cutter) reviewStride(chunk gstbridge.Chunk) {
	known := c.known()
	known.Offset, known.FileOffset, known.NoHeader, known.FrameSize = 0, 0, false, 0
	answer, err := probe.ExamineStart(chunk.Data, probe.UnknownLength, known)
	stride := answer.Frame.Stride
	switch {
	case answer.Contradiction != nil, errors.As(err, &answer.Contradiction):
		stride = answer.Contradiction.Truth.Frame.Stride
	case err != nil || !answer.Clear:
		return
	}
	reading := c.part.Reading
	if stride == reading.Frame.Stride {
		c.review.strideDue = 0
		return
	}
	reading.Frame.Stride = stride
	dump, err := probe.Dump{Frame: reading.Frame, FrameSize: c.told.FrameSize}.Resolve(probe.UnknownLength)
	if reading.FrameSize = dump.FrameSize; reading.Frame.Validate() != nil || err != nil || !c.linesUp(reading, chunk) {
		return
	}
	c.bus.Warn(fmt.Errorf("the first %d frames showed no picture, and were cut at the wrong stride. Set %s", c.next, reading.Properties()))
	c.review.strideDue = 0
	c.reframe(reading, chunk.Position)
}

// linesUp reports whether the rows that a reading finds in a chunk are a picture.
func (c *cutter) linesUp(reading probe.Reading, chunk gstbridge.Chunk) bool {
	rows, stride := reading.Frame, int64(reading.Frame.Stride)
	into := (chunk.Position - c.part.framesStart()) % int64(reading.FrameSize)
	rows.Offset = int(((int64(rows.Offset)-into)%stride + stride) % stride)
	rows.Height = min(rows.Height, (len(chunk.Data)-rows.Offset)/rows.Stride)
	finding := probe.Check(rows, chunk.Data)
	return finding.Verdict == probe.Fits || finding.Verdict == probe.Better && finding.Frame.Stride == rows.Stride
}

// reframe cuts the stream otherwise from a position on. The frames count on.
func (c *cutter) reframe(reading probe.Reading, position int64) {
	p, size := c.part, int64(reading.FrameSize)
	p.Reading = reading
	p.first = c.next - (max(position-p.framesStart(), 0)+size-1)/size
	c.measure()
}
