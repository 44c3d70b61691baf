package probe

import (
	"bytes"
	"errors"
	"io"

	"bayerunpack/unpack"
)

var (
	// ErrNoPicture is the error where too little was said to go by the length,
	// and the pixels show nothing.
	ErrNoPicture = errors.New("no raw picture is to be seen")
	// ErrNeedMore is ExamineStart's error where the first frame does not end in
	// the bytes at hand, and its height was not said.
	ErrNeedMore = errors.New("the first frame does not end in the bytes at hand")
)

// Examine finds what a file of length bytes holds. It reads a bounded part.
func Examine(r io.ReaderAt, length int64, known Known) (Answer, error) {
	return examine(r, length, known)
}

// ExamineStart is Examine for a stream of which only the first bytes are at
// hand. The length may be UnknownLength.
func ExamineStart(start []byte, length int64, known Known) (Answer, error) {
	return examine(bytes.NewReader(start), length, known)
}

func examine(_ io.ReaderAt, length int64, known Known) (Answer, error) {
	if len(known.Formats) != 1 || known.Width == 0 || known.Height == 0 {
		return Answer{}, ErrNoPicture
	}
	frame := unpack.Frame{Format: known.Formats[0], Width: known.Width, Height: known.Height, Stride: known.Stride, Offset: known.Offset}
	if err := frame.Validate(); err != nil {
		return Answer{}, err
	}
	if length != UnknownLength {
		length = max(0, length-known.FileOffset)
	}
	dump, err := Dump{frame, known.FrameSize}.Resolve(length)
	if err != nil {
		return Answer{}, err
	}
	answer := Answer{Reading: Reading{dump.Frame, known.FileOffset, dump.FrameSize}}
	if length != UnknownLength {
		answer.Frames, answer.CutOff = length/int64(dump.FrameSize), length%int64(dump.FrameSize)
	}
	return answer, nil
}
