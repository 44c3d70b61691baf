package parse

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
)

// The first look at a stream of unknown frames. A file may be held back further than a pipe.
const firstLookAtPipe, firstLookAtFile = 16 << 10, 16 << 20

// firstLook returns how many bytes of a stream to wait for.
func (t told) firstLook(length int64) int64 {
	switch {
	case length != probe.UnknownLength && t.isComplete():
		return max(t.leastBytes(), min(4*t.leastBytes(), maxHeld))
	case length != probe.UnknownLength:
		return max(t.leastBytes(), firstLookAtFile)
	case t.Width > 0 && t.Height > 0:
		return t.leastBytes()
	}
	return max(t.leastBytes(), firstLookAtPipe)
}

// openDump finds what was not told of frames without a header.
func (t told) openDump(v view) (opening, error) {
	if err := v.await(t.firstLook(v.length)); err != nil {
		return opening{}, err
	}
	answer, err := v.examine(0, v.length, t.Known)
	if v.mayBePiece && t.isComplete() {
		if answer, err = t.asWholeFile(answer, err, v.length); err != nil {
			return opening{}, err
		}
	}
	var wait error
	switch {
	case errors.Is(err, probe.ErrNoPicture):
		wait = v.await(min(int64(len(v.head))*2+1, maxHeld))
	case errors.Is(err, probe.ErrNeedMore):
		wait = v.await(min(int64(len(v.head))*3/2+1, maxHeld))
	case err == nil && t.warningOf(answer) != nil:
		wait = v.awaitSecondFrame(answer.Contradiction.Truth)
	case err == nil && t.needsSecondFrame(answer):
		wait = v.awaitSecondFrame(answer.Reading)
	}
	switch {
	case wait != nil:
		return opening{}, wait
	case err != nil:
		return opening{}, gstbridge.BadStream.Wrap(t.explain(err, v))
	}
	return t.report(answer), nil
}

// errPiece says that several files are one stream, split at any byte.
var errPiece = errors.New("the file is not of whole frames")

// asWholeFile takes a little that is left after a file's one frame for a trailer.
func (t told) asWholeFile(answer probe.Answer, err error, length int64) (probe.Answer, error) {
	switch {
	case length >= t.leastBytes() && errors.As(err, new(*probe.Contradiction)):
		return answer, err
	case err == nil && answer.CutOff == 0:
		return answer, nil
	case err == nil && answer.Frames == 1 && t.FrameSize == 0 && answer.CutOff < int64(answer.FrameSize/8):
		answer.FrameSize += int(answer.CutOff)
		return answer, nil
	}
	return answer, errPiece
}

// followDump reads a later file like the last, unless its pixels show other rows or more of them.
func (t told) followDump(v view, last opening) opening {
	o, err := t.openDump(v)
	if err == nil && o.isClear && (o.Frame.Stride != last.Frame.Stride || o.Frame.Height > last.Frame.Height) {
		return o
	}
	return last
}

// awaitSecondFrame is for where a frame's end matters: it shows the height,
// the layout's size, and whether each frame has a header.
func (v view) awaitSecondFrame(r probe.Reading) error {
	return v.await(min(r.FileOffset+2*int64(r.FrameSize), maxHeld))
}

func (t told) needsSecondFrame(answer probe.Answer) bool {
	return t.Height == 0 || t.missedFiller(answer) || isGuess(answer) && !t.isComplete()
}

// missedFiller reports whether a header or a trailer was found that was not told.
func (t told) missedFiller(answer probe.Answer) bool {
	f := answer.Frame
	hasTrailer := answer.FrameSize > f.Offset+f.Stride*f.Height
	return answer.FileOffset != t.FileOffset || f.Offset != t.Offset || hasTrailer && t.FrameSize == 0
}

func (t told) explain(err error, v view) error {
	switch {
	case errors.As(err, new(*probe.Contradiction)):
		return err
	case v.length != probe.UnknownLength && v.length < t.leastBytes():
		return t.tooShort(v.length)
	case errors.Is(err, probe.ErrNoPicture):
		return fmt.Errorf("%w, so the input does not say what it holds. Set the format, width and height properties", probe.ErrNoPicture)
	case errors.Is(err, probe.ErrNeedMore):
		return fmt.Errorf("no frame's end is to be seen in the first %d bytes. Set the height property", len(v.head))
	}
	return err
}

func (t told) report(answer probe.Answer) opening {
	o := opening{Reading: answer.Reading, isClear: answer.Clear, isCertain: answer.Certain, warning: t.warningOf(answer)}
	frame := answer.Frame
	isAsTold := t.isComplete() && !t.missedFiller(answer) && (t.Stride > 0 || frame.Stride == frame.Format.RowBytes(frame.Width))
	switch {
	case o.warning != nil:
	case answer.Contradiction != nil:
		o.found = "found in the pixels, but not used: " + answer.Contradiction.Truth.Properties()
	case isAsTold:
	case t.isComplete():
		o.found = "found: " + answer.Properties()
	case isGuess(answer):
		o.warning = doubt(answer)
	default:
		o.found = "found" + notes(answer, answer.Doubts...) + ": " + answer.Properties()
	}
	o.warning = cmp.Or(o.warning, strangeMosaic(answer))
	if skipped := answer.FileOffset - t.FileOffset; skipped > 0 {
		o.found = strings.TrimSuffix(fmt.Sprintf("%d bytes were skipped, up to the first whole frame; %s", skipped, o.found), "; ")
	}
	return o
}

// isGuess reports whether more is in doubt than the picture's edges or its depth.
func isGuess(a probe.Answer) bool {
	return !a.Clear || slices.ContainsFunc(a.Alternatives, func(b probe.Reading) bool {
		return a.Frame.Format.Packing != b.Frame.Format.Packing || a.FrameSize != b.FrameSize
	})
}

// notes returns in brackets what is still open.
func notes(answer probe.Answer, doubts ...string) string {
	if answer.ColoursOpen {
		doubts = append(slices.Clip(doubts), fmt.Sprint("if red and blue are swapped, the format is ", probe.SwapColours(answer.Frame.Format)))
	}
	if len(doubts) == 0 {
		return ""
	}
	return " (" + strings.Join(doubts, "; ") + ")"
}

func doubt(answer probe.Answer) error {
	text := "the frames' layout is a guess" + notes(answer, answer.Doubts...) + ". Set " + answer.Properties() + " if they look right"
	if len(answer.Alternatives) > 0 {
		text += ", or else try " + answer.Alternatives[0].Properties()
	}
	return gstbridge.BadStream.Wrap(errors.New(text))
}
