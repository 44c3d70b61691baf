package probe

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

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

const (
	// mostHeld is so many bytes of a stream that no more are asked for.
	mostHeld = 128 << 20
	// Fewer bytes than this show no picture.
	minBytes = 256
)

// Examine finds what a file of length bytes holds. It reads a bounded part.
func Examine(r io.ReaderAt, length int64, known Known) (Answer, error) {
	return (&source{reader: r, have: length, length: length}).examine(known)
}

// ExamineStart is Examine for a stream of which only the first bytes are at
// hand. The length may be UnknownLength.
func ExamineStart(start []byte, length int64, known Known) (Answer, error) {
	s := &source{data: start, have: int64(len(start)), length: length}
	if length != UnknownLength {
		s.have = min(s.have, length)
	}
	return s.examine(known)
}

// canGrow reports whether the caller could bring more bytes.
func (s *source) canGrow() bool { return !s.isWhole() && s.have < mostHeld }

func (s *source) examine(known Known) (Answer, error) {
	if err := known.Validate(); err != nil {
		return Answer{}, err
	}
	a, err := s.byPixels(known)
	if s.err != nil {
		return Answer{}, s.err
	}
	if err != nil && a.Contradiction != nil {
		return Answer{}, fmt.Errorf("the input cannot be what was said: %w", a.Contradiction)
	}
	a.IsDepthGuess = err == nil && known.allowsDeeper(a.Frame.Format)
	return a, err
}

// byPixels gives any contradiction in the answer, even with an error.
func (s *source) byPixels(known Known) (Answer, error) {
	if s.have-known.FileOffset < minBytes {
		return s.byLength(known)
	}
	e := newEvidence(s, known, s.lit(known.FileOffset), readingPlaces)
	if plain, err := s.byLength(known); err == nil && plain.CutOff == 0 && e.isDrawn(plain.Reading) {
		return plain, nil
	}
	e.search()
	return e.choose()
}

// byLength is the answer where the pixels say nothing.
func (s *source) byLength(known Known) (Answer, error) {
	if !known.hasFrame() {
		if s.canGrow() {
			return Answer{}, fmt.Errorf("%w: %w", ErrNoPicture, ErrNeedMore)
		}
		return Answer{}, ErrNoPicture
	}
	var answers []Answer
	var failure error
	for _, format := range known.Formats {
		r, err := s.resolve(known, format)
		if failure = cmp.Or(failure, err); err == nil {
			answers = append(answers, s.answer(r, known))
		}
	}
	if len(answers) == 0 {
		return Answer{}, failure
	}
	a := answers[max(0, slices.IndexFunc(answers, func(a Answer) bool {
		return a.CutOff == 0 && slices.Contains(usual(a.Frame), a.Frame.Stride)
	}))]
	a.Doubts = []string{"the pixels show no clear picture, so this rests on what was said and on the length"}
	return a, nil
}

func (s *source) resolve(known Known, format unpack.Format) (Reading, error) {
	dump, length := Dump{known.frame(format), known.FrameSize}, s.length
	if length != UnknownLength {
		length = max(0, length-known.FileOffset)
	}
	err := dump.Frame.Validate()
	if err == nil {
		dump, err = dump.resolveWholeFrames(length)
	}
	return Reading{dump.Frame, known.FileOffset, dump.FrameSize}, err
}

func (s *source) answer(r Reading, known Known) Answer {
	a := Answer{Reading: r}
	if s.length != UnknownLength && r.FrameSize > 0 {
		a.Frames, a.CutOff = (s.length-r.FileOffset)/int64(r.FrameSize), (s.length-r.FileOffset)%int64(r.FrameSize)
	}
	a.ColoursOpen = r.Frame.Format.Order != unpack.Mono && known.allows(SwapColours(r.Frame.Format))
	return a
}
