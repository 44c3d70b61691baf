package convert

import (
	"fmt"

	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// maxShortFrames in a row are no longer a camera's glitch, but a wrong set-up.
const maxShortFrames = 30

// shortFrames judges buffers that are too short for their frame.
type shortFrames struct {
	hadGoodFrame bool
	inARow       int
	last         error
}

// add returns a warning for the first of a run, and an error for a long run.
func (s *shortFrames) add(frame unpack.Frame, source strideSource, size int, advice advice) (warning, err error) {
	rowStride := max(frame.Stride, frame.Format.RowBytes(frame.Width))
	s.last = fmt.Errorf("%s with a stride of %d (%s) and an offset of %d needs %d bytes, got %d. %s%s",
		probe.Describe(frame), rowStride, strideOrigins[source], frame.Offset, frame.MinSize(), size,
		advice.forShortBuffer(), probe.SizeHint(frame, size))
	s.inARow++
	switch {
	case s.inARow == 1:
		return fmt.Errorf("dropping a buffer that is too short: %w", s.last), nil
	case s.inARow >= maxShortFrames:
		return nil, s.explain(fmt.Errorf("%d buffers in a row were too short: %w", s.inARow, s.last), advice)
	}
	return nil, nil
}

func (s *shortFrames) atEnd(advice advice) error {
	if s.hadGoodFrame || s.last == nil || s.inARow >= maxShortFrames {
		return nil
	}
	return s.explain(fmt.Errorf("the stream ended without one whole frame: %w", s.last), advice)
}

// explain adds the likeliest cause, where no buffer has been a frame yet.
func (s *shortFrames) explain(err error, advice advice) error {
	if s.hadGoodFrame || advice.isBehindParser {
		return err
	}
	return fmt.Errorf("%w. Each buffer must be one frame: to read a file or a pipe, put rawbayerparse in front", err)
}
