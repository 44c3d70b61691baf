package parse

import (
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

func (c *cutter) startReview(held int, hasWarned bool) {
	p := c.part
	if p.header.Kind != "" || c.input.CanStudy || c.input.SendsFiles {
		return
	}
	twoFrames := p.FileOffset + 2*int64(p.FrameSize)
	c.review.isKeeping = p.isClear && !hasWarned && c.told.FrameSize == 0 && c.file.end == endless && int64(held) < twoFrames && twoFrames <= maxHeld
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
	if c.isLast(chunk) {
		length = int64(len(start))
	}
	known := c.known()
	known.Stride = p.Frame.Stride
	answer, err := probe.ExamineStart(start, length, known)
	if err != nil || !answer.Clear {
		return
	}
	switch {
	case answer.Contradiction != nil:
		c.reportFindings(opening{warning: c.told.warningOf(answer)})
	case answer.FileOffset != p.FileOffset:
		c.reframe(answer.Reading, chunk.Position)
		size := int64(p.FrameSize)
		c.bus.Warn(fmt.Errorf("the stream starts inside a frame, so the first frame was cut wrongly. %d bytes were skipped, up to the next whole one",
			((p.framesStart()-chunk.Position)%size+size)%size))
	case answer.Reading != p.Reading:
		c.bus.Inform("the second frame shows where the first ends. Found: %s", answer.Properties())
		c.reframe(answer.Reading, chunk.Position)
	}
}

// reviewStride tries each aligned stride, since only a stride says where a chunk's rows start.
func (c *cutter) reviewStride(chunk gstbridge.Chunk) {
	const maxAlignment = 4096
	reading := c.part.Reading
	row, tried := reading.Frame.Format.RowBytes(reading.Frame.Width), 0
	for alignment := 1; alignment <= maxAlignment; alignment *= 2 {
		frame := c.part.Frame
		if frame.Stride = (row + alignment - 1) &^ (alignment - 1); frame.Stride == tried {
			continue
		}
		tried = frame.Stride
		dump, err := probe.Dump{Frame: frame, FrameSize: c.told.FrameSize}.Resolve(probe.UnknownLength)
		if reading.Frame, reading.FrameSize = frame, dump.FrameSize; err != nil || !c.linesUp(reading, chunk) {
			continue
		}
		if c.review.strideDue = 0; frame.Stride != c.part.Frame.Stride {
			c.bus.Warn(fmt.Errorf("the first %d frames were cut at the wrong stride, for want of a picture to go by. Set %s", c.next, reading.Properties()))
			c.reframe(reading, chunk.Position)
		}
		return
	}
}

// linesUp reports whether the rows that a reading finds in a chunk are a picture.
func (c *cutter) linesUp(reading probe.Reading, chunk gstbridge.Chunk) bool {
	rows, stride := reading.Frame, int64(reading.Frame.Stride)
	into := (chunk.Position - c.part.framesStart()) % int64(reading.FrameSize)
	skip := ((int64(rows.Offset)-into)%stride + stride) % stride
	data := chunk.Data[min(skip, int64(len(chunk.Data))):]
	// With room to spare, the quick check can prefer a longer stride, and spare us the search.
	rows.Offset, rows.Height = 0, min(rows.Height, len(data)/rows.Stride/2)
	if probe.Check(rows, data).Verdict != probe.Fits {
		return false
	}
	answer, err := probe.ExamineStart(data, probe.UnknownLength, probe.Known{Formats: c.known().Formats, Width: rows.Width, Height: rows.Height})
	if answer.Contradiction != nil {
		return answer.Contradiction.Truth.Frame.Stride == rows.Stride
	}
	return err == nil && answer.Frame.Stride == rows.Stride && (answer.Clear || rows.Stride == c.part.Frame.Stride)
}

// reframe cuts the stream otherwise from a position on. The frames count on.
func (c *cutter) reframe(reading probe.Reading, position int64) {
	p, size := c.part, int64(reading.FrameSize)
	p.Reading = reading
	p.first = c.next - (max(position-p.framesStart(), 0)+size-1)/size
	c.measure()
}
