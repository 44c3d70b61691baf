package probe

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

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
	// reach is how far into a file the pixels are read.
	reach = 128 << 20
	// Fewer bytes than this show no picture.
	minBytes = 256
)

// Examine finds what a file of length bytes holds. It reads a bounded part.
func Examine(r io.ReaderAt, length int64, known Known) (Answer, error) {
	have := int64(reach)
	if known.Width > 0 && known.Height > 0 {
		// That is a few frames, even if the size said is somewhat wrong.
		have = min(have, max(6*int64(known.Width)*int64(known.Height), 1<<20))
	}
	if known.Validate() == nil {
		have += known.start()
	}
	return (&source{r: r, have: min(have, length), length: length}).examine(known)
}

// ExamineStart is Examine for a stream of which only the first bytes are at
// hand. The length may be UnknownLength.
func ExamineStart(start []byte, length int64, known Known) (Answer, error) {
	s := &source{r: bytes.NewReader(start), have: int64(min(len(start), reach)), length: length}
	if length != UnknownLength {
		s.have = min(s.have, length)
	}
	s.canGrow = !s.isWhole() && s.have < reach
	return s.examine(known)
}

func (s *source) examine(known Known) (Answer, error) {
	if err := known.Validate(); err != nil {
		return Answer{}, err
	}
	// What lies before a file offset is not looked at, unless it may be a mistake.
	var skipped int64
	if known.FileOffset > blockBytes && known.FileOffset < s.have {
		skipped, known.FileOffset, known.NoHeader = known.FileOffset, 0, true
		s.r, s.have = io.NewSectionReader(s.r, skipped, s.have-skipped), s.have-skipped
		if s.length != UnknownLength {
			s.length -= skipped
		}
	}
	a, err := s.settle(known)
	if s.err != nil {
		return Answer{}, s.err
	}
	a.FileOffset += skipped
	a.IsDepthGuess = err == nil && known.allowsDeeper(a.Frame.Format)
	for i := range a.Alternatives {
		a.Alternatives[i].FileOffset += skipped
	}
	if c := a.Contradiction; c != nil {
		c.Truth.FileOffset += skipped
		if err != nil {
			return Answer{}, fmt.Errorf("the input cannot be what was said: %w", c)
		}
	}
	return a, err
}

// settle gives any contradiction in the answer, even with an error.
func (s *source) settle(said Known) (Answer, error) {
	if s.have < minBytes {
		return s.byLength(said)
	}
	periods := newPeriods(s)
	if periods.isBlank() {
		return s.byLength(said)
	}
	if plain, err := s.byLength(said); err == nil && plain.CutOff == 0 && periods.isDrawn(2*plain.Frame.Stride) {
		return plain, nil
	}
	told, found := s.look(periods, said)
	if found == nil {
		return s.byLength(said)
	}
	if found.isOpen && s.canGrow {
		return Answer{}, ErrNeedMore
	}
	if isWords(found.layout) {
		found.colours.depth = findDepth(found.colours.words, told.known.depth())
	}
	a, ok := told.judge(found)
	if !ok {
		return s.byLength(said)
	}
	truth := a.Reading
	if found.isPicture() && !found.texture.isDrawn && (found.isStartSure || found.isStartUsual) {
		found.colours.isOrderSure = found.colours.isOrderSure && found.isStartSure && found.above == 0
		truth.Frame.Format = found.colours.corrected(truth.Frame.Format, said.depth())
	}
	if c := contradiction(said, truth); c != nil {
		a, err := s.asSaid(said, c)
		a.Certain, a.Doubts, a.Contradiction = false, []string{"the pixels deny what was said"}, c
		return a, err
	}
	// Faint pixels do not overrule a length that fits, and nor does a reading that only a pattern would give.
	isStrange := !slices.Contains(usual(a.Frame), a.Frame.Stride) && (a.Frame.Stride >= 2*rowBytes(a.Frame) || !found.isStartUsual && !found.isPadded())
	if !a.Clear || !found.isTrusted() || isStrange {
		if plain, err := s.byLength(said); err == nil && plain.Reading != a.Reading && plain.CutOff == 0 && !found.overrules(plain, s.length) {
			return plain, nil
		}
	}
	return a, nil
}

// look returns a sighting within all that was said and is not denied, and the search that has that.
func (s *source) look(periods *periods, said Known) (*search, *sighting) {
	searching := func(known Known) *search { return &search{source: s, periods: periods, known: known} }
	if said.hasFrame() {
		strides := said.usualStrides()
		if said.Stride > 0 {
			strides = []int{said.Stride}
		}
		if found := searching(Known{}).glance(strides); found.confirms(said, s) {
			return searching(said), found
		}
	}
	free := searching(Known{})
	found := free.run()
	if said.equals(Known{}) {
		return free, found
	}
	// What was said stands unless two searches deny it: the free one, and one that keeps the rest.
	told := searching(said)
	asTold := sync.OnceValue(told.run)
	if found.isTrusted() {
		if other := searching(free.undenied(found, said)); !other.known.equals(said) {
			if found = other.run(); found.isTrusted() && !other.undenied(found, said).equals(said) &&
				(found.isStartSure || found.allowsLayout(said.Formats) || !asTold().isShiftedTwin(found)) {
				return other, found
			}
		}
	}
	return told, asTold()
}

// overrules reports whether a flat or drawn picture still shows enough to put aside what the length says.
func (f *sighting) overrules(plain Answer, length int64) bool {
	if f.stride == plain.Frame.Stride {
		return f.layout.Packing != plain.Frame.Format.Packing && f.start == plain.FileOffset+int64(plain.Frame.Offset)
	}
	isUsual := slices.Contains(usual(unpack.Frame{Format: f.layout, Width: f.width}), f.stride)
	// A header may make the length a multiple of the height by chance.
	if isUsual && f.isPicture() && !f.texture.isDrawn && !slices.Contains(usual(plain.Frame), plain.Frame.Stride) {
		return true
	}
	// Or a multiple of padded rows, which a sure picture outweighs at any stride.
	if row := rowBytes(plain.Frame); f.isTrusted() && f.hasSeam() && f.stride < 2*row && plain.Frame.Stride > row {
		return true
	}
	isPadded := isUsual && f.hasSeam()
	return isPadded && f.start == plain.FileOffset+int64(plain.Frame.Offset) &&
		(!f.texture.isDrawn || length == UnknownLength || length%(int64(f.stride)*int64(f.height)) == 0)
}

// asSaid reads the file as was said though that is wrong, taking the rest from the truth.
func (s *source) asSaid(said Known, c *Contradiction) (Answer, error) {
	truth, full := c.Truth.Frame, said
	full.Width, full.Height = cmp.Or(said.Width, truth.Width), cmp.Or(said.Height, truth.Height)
	full.Formats = []unpack.Format{colours{order: truth.Format.Order, depth: wordDepth{likely: truth.Format.Depth}}.format(truth.Format, said.Formats)}
	near := full
	if near.Stride = cmp.Or(said.Stride, truth.Stride); !said.hasStart() {
		near.Offset, near.FileOffset = truth.Offset, c.Truth.FileOffset
	}
	if near.FrameSize == 0 && near.Stride == truth.Stride && near.Offset == truth.Offset && near.FileOffset == c.Truth.FileOffset && near.Height == truth.Height {
		near.FrameSize = c.Truth.FrameSize
	}
	a, err := s.byLength(near)
	if a.Clear = err == nil && near.Stride == truth.Stride; err != nil {
		a, err = s.byLength(full)
	}
	a.ColoursOpen = a.Frame.Format.Order != unpack.Mono && said.allows(SwapColours(a.Frame.Format))
	return a, err
}

// byLength is the answer where the pixels say nothing.
func (s *source) byLength(known Known) (Answer, error) {
	if !known.hasFrame() {
		if s.canGrow {
			return Answer{}, fmt.Errorf("%w: %w", ErrNoPicture, ErrNeedMore)
		}
		return Answer{}, ErrNoPicture
	}
	length := s.length
	if length != UnknownLength {
		length = max(0, length-known.FileOffset)
	}
	var answers []Answer
	var failure error
	for _, format := range known.Formats {
		dump := Dump{known.frame(format), known.FrameSize}
		err := dump.Frame.Validate()
		if err == nil {
			dump, err = dump.resolveWholeFrames(length)
		}
		if err == nil {
			answers = append(answers, s.answer(Reading{dump.Frame, known.FileOffset, dump.FrameSize}, known))
		}
		failure = cmp.Or(failure, err)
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
