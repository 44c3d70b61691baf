package parse

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/header"
	"bayerunpack/internal/probe"
)

// outcome is what a study found.
type outcome struct {
	opening
	err error
}

// open starts a part at the chunk, or returns the step to take first.
func (c *cutter) open(chunk gstbridge.Chunk) (cut gstbridge.Cut, isOpen bool, err error) {
	at := chunk.Position
	if c.part == nil {
		at = c.file.start
	}
	var o opening
	switch {
	case c.studied != nil:
		o, err, c.studied = c.studied.opening, c.studied.err, nil
	case c.part == nil && c.input.CanStudy:
		return gstbridge.Cut{Study: c.study(at)}, false, nil
	default:
		o, err = c.read(c.viewOf(chunk, at))
	}
	var need needMore
	switch {
	case isWait(err) && c.input.CanStudy:
		return gstbridge.Cut{Study: c.study(at)}, false, nil
	case errors.As(err, &need):
		return gstbridge.Cut{Need: int(need)}, false, nil
	case errors.Is(err, errPiece):
		c.bus.Inform("the first file is not of whole frames, so the files are read as pieces of one stream")
		c.input.SendsFiles, c.file.end = false, endless
		return c.open(chunk)
	case chunk.Last && !c.isLast(chunk) && (err != nil || len(chunk.Data) < o.Frame.MinSize()):
		return cut, false, nil // too little came before a gap, and is dropped
	case err != nil && c.part != nil:
		return c.skip(chunk, err), false, nil
	case err != nil:
		return cut, false, err
	}
	c.begin(o, at, len(chunk.Data))
	return cut, true, nil
}

func (c *cutter) viewOf(chunk gstbridge.Chunk, at int64) view {
	v := view{head: chunk.Data, length: probe.UnknownLength, isFinal: chunk.Last, mayBePiece: c.input.SendsFiles && c.part == nil}
	if c.file.end != endless && c.file.end > at {
		v.length = c.file.end - at
	}
	switch {
	case at != chunk.Position: // a seek came before the first bytes
		v.head, v.isFinal = nil, true
	case c.isLast(chunk) || v.length == int64(len(chunk.Data)):
		v.length, v.isWhole = int64(len(chunk.Data)), true
	}
	v.ReaderAt = bytes.NewReader(v.head)
	return v
}

func (c *cutter) study(at int64) gstbridge.Study {
	return func(file io.ReaderAt) func() {
		length := max(c.file.end-at, 0)
		o, err := c.read(view{ReaderAt: io.NewSectionReader(file, at, length), length: length, isWhole: true})
		return func() { c.studied = &outcome{o, err} }
	}
}

func (c *cutter) read(v view) (opening, error) {
	switch last := c.part; {
	case last == nil:
		return c.told.open(v)
	case last.header.Kind != "":
		return c.told.followHeader(v, last.opening)
	case v.length == last.end-last.start:
		return last.opening, nil
	default:
		return c.told.followDump(v, last.opening), nil
	}
}

// skip passes over what follows a header's frames and is no sound header.
func (c *cutter) skip(chunk gstbridge.Chunk, fault error) gstbridge.Cut {
	kind, isNone := c.part.header.Kind, errors.Is(fault, header.ErrNone)
	if rest := bytes.TrimLeft(chunk.Data, " \t\r\n"); isNone && len(rest) < len(chunk.Data) {
		return gstbridge.Cut{Consumed: len(chunk.Data) - len(rest)}
	}
	if isNone {
		fault = fmt.Errorf("there is no %s header", kind)
	}
	skipped := 1 + kind.Find(chunk.Data[1:])
	isTail := chunk.Position != c.file.start && (isNone || errors.Is(fault, header.ErrUnsure)) &&
		chunk.Position+int64(skipped)-c.part.end <= c.part.header.Tail
	if !c.isSkipping && !isTail {
		c.bus.Warn(fmt.Errorf("what follows the first %d frames is left out, up to the next header: %w", c.next, fault))
		c.isSkipping = true
	}
	if c.input.SendsFiles && kind == header.DNG {
		return gstbridge.Cut{Consumed: len(chunk.Data)}
	}
	return gstbridge.Cut{Consumed: skipped}
}

// begin makes an opening the current part, and reports it.
func (c *cutter) begin(o opening, at int64, held int) {
	c.reportFindings(o)
	hasWarned := o.warning != nil
	o.found, o.warning = "", nil
	p := &part{opening: o, span: span{at, endless}, first: c.next}
	if c.input.SendsFiles {
		p.end = c.file.end
	}
	if o.header.Kind != "" {
		p.end = min(p.end, at+o.header.End)
	}
	isFirst := c.part == nil
	c.part, c.isSkipping = p, false
	switch {
	case isFirst:
		p.first, c.rate = c.firstFrame, gstbridge.Fraction{Num: o.header.RateNum, Den: o.header.RateDen}
		if times := o.header.Times; times != nil && p.first == 0 {
			c.times = &times
		}
		if o.header.HasUnreadTimes {
			c.bus.Inform("if the %s file has times, they come after its frames, too late to use. Read it straight from filesrc, or set framerate", o.header.Kind)
		}
		c.measure()
		c.startReview(held, hasWarned)
	case at == c.origin:
		p.first = c.firstFrame
	case c.period > 0:
		p.first = (at - c.start) / c.period
	}
}

func (c *cutter) reportFindings(o opening) {
	if o.found != "" {
		c.bus.Inform("%s", o.found)
	}
	if o.warning != nil {
		c.bus.Warn(o.warning)
	}
}

// measure places and counts the stream's frames from its first part.
func (c *cutter) measure() {
	p, length := c.part, c.file.end-c.origin
	c.start, c.period = 0, 0
	hasLength := c.file.end != endless
	switch size := p.end - p.start; {
	case c.input.SendsFiles || c.origin != 0 || p.first != 0:
	case p.header.Kind == "" || hasLength && size >= length:
		c.start, c.period = p.FileOffset, int64(p.FrameSize)
		if hasLength {
			c.frames = min(max(length-c.start+int64(p.header.Gap), 0)/c.period, p.frames())
		}
	case hasLength:
		// Headers may differ in length, so this is an estimate.
		c.frames = (length + size/8) / size * p.header.Frames
		if length%size == 0 && p.header.Frames == 1 {
			c.period = size
		}
	}
}
