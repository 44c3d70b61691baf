package parse

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/header"
	"bayerunpack/internal/probe"
)

// maxHeld is the most bytes that are held back to find what a stream holds.
const maxHeld = 128 << 20

// view is the input from the start of a file, or of a header within one.
type view struct {
	io.ReaderAt
	length int64 // or probe.UnknownLength
	// head is the bytes at hand, unless the view is whole.
	head    []byte
	isWhole bool
	// isFinal says that to wait brings no more.
	isFinal bool
	// mayBePiece says that the view is the first of several files.
	mayBePiece bool
}

// needMore is the error that asks for a view of so many bytes.
type needMore int64

func (needMore) Error() string { return "more of the input is needed" }

// await returns nil once the view has so many bytes, or all that it will get.
func (v view) await(bytes int64) error {
	if v.length != probe.UnknownLength {
		bytes = min(bytes, v.length)
	}
	if bytes = min(bytes, math.MaxInt32); v.isWhole || v.isFinal || int64(len(v.head)) >= bytes {
		return nil
	}
	return needMore(bytes)
}

func isWait(err error) bool { return errors.As(err, new(needMore)) }

// examine looks at the pixels of length bytes from a place on.
func (v view) examine(from, length int64, known probe.Known) (probe.Answer, error) {
	if v.isWhole {
		return probe.Examine(io.NewSectionReader(v, from, length), length, known)
	}
	head := v.head[min(from, int64(len(v.head))):]
	if length != probe.UnknownLength {
		head = head[:min(length, int64(len(head)))]
	}
	return probe.ExamineStart(head, length, known)
}

// opening is what the start of a file, or a header, says of the frames after it.
type opening struct {
	probe.Reading
	// header is zero for a dump, whose frames go on to its end.
	header header.Header
	// isClear says that the pixels bore the stride out.
	isClear bool
	// isCertain says that they leave no doubt.
	isCertain bool
	// What to tell the user, if anything.
	found   string
	warning error
}

// open finds what the input holds.
func (t told) open(v view) (opening, error) {
	if t.NoHeader && t.isComplete() {
		return t.openDump(v)
	}
	budget := int64(maxHeld)
	if t.isComplete() {
		budget = 2 * t.leastBytes()
	}
	h, fault := readHeader(v, budget)
	foreign := new(header.ForeignError)
	isForeign := errors.As(fault, &foreign)
	switch {
	case isWait(fault):
		return opening{}, fault
	case isForeign && !t.NoHeader && t.fillsExactly(v.length):
		o, err := t.openDump(v)
		o.warning = gstbridge.BadStream.Wrap(fmt.Errorf("the input seems to be %s, but its length fits the properties, so it is read as raw. "+
			"Set file-offset=0 if that is right", foreign.Name))
		return o, err
	case isForeign && !t.NoHeader:
		fault = fmt.Errorf("%w. If it is raw after all, set file-offset=0", fault)
	case errors.Is(fault, header.ErrNone),
		t.NoHeader && (fault != nil || h.Start != t.FileOffset+int64(t.Offset)),
		t.fillsExactly(v.length) && (fault != nil || h.End != v.length && h.Height != t.Height):
		return t.openDump(v)
	case errors.Is(fault, header.ErrUnsure):
		// A dump may start with magic bytes by chance.
		o, err := t.openDump(v)
		if isWait(err) || err == nil && (t.isComplete() || o.isCertain && o.FileOffset == 0 && o.Frame.Offset == 0) {
			return o, err
		}
	case fault == nil:
		return t.openDescribed(v, h)
	}
	return opening{}, gstbridge.BadStream.Wrap(fault)
}

// readHeader waits for at most budget bytes, until it is sure of a header.
func readHeader(v view, budget int64) (header.Header, error) {
	if err := v.await(int64(header.MagicSize)); err != nil {
		return header.Header{}, err
	}
	h, err := header.Read(v, v.length)
	if cutOff := new(header.CutOffError); errors.As(err, &cutOff) && (cutOff.Need <= budget || cutOff.IsSure && cutOff.Need <= maxHeld) {
		return h, cmp.Or(v.await(cutOff.Need), err)
	}
	return h, err
}

// fillsExactly reports whether an input is whole frames as told, with no room for a header.
func (t told) fillsExactly(length int64) bool {
	if !t.isComplete() || length == probe.UnknownLength {
		return false
	}
	dump, err := probe.Dump{Frame: t.least(), FrameSize: t.FrameSize}.Resolve(length)
	return err == nil && length%int64(max(dump.Frame.Stride*dump.Frame.Height, t.FrameSize)) == 0
}
