package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"strings"

	"bayerunpack/internal/header"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// finding is the answer for a file, and its header if it has one.
type finding struct {
	probe.Answer
	header header.Header
}

// noPicture is an error that is the file's content's, not the user's or the system's.
type noPicture struct{ error }

func (n noPicture) Unwrap() error { return n.error }

func identify(r io.ReaderAt, length int64, known probe.Known) (finding, error) {
	h, fault := header.Read(r, length)
	// An offset past a header's start says to take the file as it is.
	if fault == nil && (!known.NoHeader || int64(known.Offset) == h.Start) {
		return behindHeader(r, length, h, known)
	}
	if errors.As(fault, new(*fs.PathError)) {
		return finding{}, fault
	}
	isDamaged := fault != nil && !errors.Is(fault, header.ErrNone) && !known.NoHeader
	if isDamaged && errors.As(fault, new(*header.ForeignError)) {
		fault = fmt.Errorf("%w. If it is raw after all, give --offset 0", fault)
	}
	if isDamaged && !errors.Is(fault, header.ErrUnsure) {
		return finding{}, noPicture{withName(fault, r)}
	}
	answer, err := examine(r, length, known)
	switch {
	case isDamaged && (err != nil || !answer.Certain || answer.Frame.Offset != 0 || answer.FileOffset != 0):
		// Only a plain picture from the first byte shows that this was no header.
		return finding{}, noPicture{fault}
	case errors.Is(err, probe.ErrNoPicture):
		return finding{}, noPicture{fmt.Errorf("%w. %s", err, whyNone(length))}
	}
	return finding{Answer: answer}, err
}

// examine answers with the truth where what was said cannot be read at all.
func examine(r io.ReaderAt, length int64, known probe.Known) (probe.Answer, error) {
	answer, err := probe.Examine(r, length, known)
	denial := answer.Contradiction
	if !errors.As(err, &denial) && denial == nil {
		return answer, err
	}
	truth := denial.Truth
	// --offset does not say whether its bytes come once or in each frame.
	if truth.FileOffset > 0 && known.FileOffset == 0 && int64(known.Offset) == start(truth) {
		known.Offset, known.FileOffset = truth.Frame.Offset, truth.FileOffset
		return examine(r, length, known)
	}
	if err != nil {
		held := length - truth.FileOffset
		answer = probe.Answer{
			Reading: truth, Frames: held / int64(truth.FrameSize), CutOff: held % int64(truth.FrameSize),
			Doubts: []string{"the file cannot be what was said"}, Contradiction: denial,
		}
	}
	return answer, nil
}

// behindHeader takes what a header leaves open from the user, else from the pixels.
func behindHeader(r io.ReaderAt, length int64, h header.Header, said probe.Known) (finding, error) {
	known := probe.Known{
		Formats: h.Formats, Width: cmp.Or(said.Width, h.Width), Height: h.Height,
		Stride: h.Stride, FrameSize: h.FrameSize(), NoHeader: true,
	}
	if len(said.Formats) > 0 {
		known.Formats = h.Allowed(said.Formats)
	}
	// An array's columns may end in padding.
	isCropped := h.Width > 0 && known.Width < h.Width && h.Kind != header.NPY
	if len(known.Formats) == 0 || known.Validate() != nil || isCropped ||
		cmp.Or(said.Height, h.Height) != h.Height || cmp.Or(said.Stride, h.Stride) != h.Stride || cmp.Or(said.FrameSize, known.FrameSize) != known.FrameSize {
		return finding{}, fmt.Errorf("its %s header gives %d rows of %d bytes of %v or the like, which the options do not fit. Leave them out",
			h.Kind, h.Height, h.Stride, h.Formats[0])
	}
	held := h.Held(length)
	f := finding{header: h}
	if len(h.Formats) == 1 {
		f.Frame, f.Certain = unpack.Frame{Format: h.Formats[0], Width: h.Width, Height: h.Height, Stride: h.Stride}, true
	} else {
		var err error
		if f.Answer, err = examine(io.NewSectionReader(h.Untiled(r), h.Start, held), held, known); errors.Is(err, probe.ErrNoPicture) {
			return f, noPicture{fmt.Errorf("%w in the rows of this %s file. Give --format and --width", err, h.Kind)}
		} else if err != nil {
			return f, err
		}
		f.keepTo(h, said)
	}
	f.FileOffset, f.FrameSize = h.Start, known.FrameSize
	f.Frames, f.CutOff = h.Count(length)
	if doubt := lengthDoubt(r, length, h); doubt != "" {
		f.Certain, f.Doubts = false, append(f.Doubts, doubt)
	}
	return f, nil
}

// lengthDoubt says how a header and its file's length disagree, if they do.
func lengthDoubt(r io.ReaderAt, length int64, h header.Header) string {
	if whole, _ := h.Count(length); whole < h.Frames {
		return fmt.Sprintf("the file is cut off: it holds %d of its %d frames", whole, h.Frames)
	}
	after := make([]byte, 64)
	n, _ := r.ReadAt(after, h.End)
	next := h.End + int64(n-len(bytes.TrimLeft(after[:n], " \t\r\n")))
	if next >= length || length-h.End <= h.Tail {
		return ""
	}
	for _, end := range []int64{next, h.End + h.Tail} {
		if _, err := header.Read(io.NewSectionReader(r, end, length-end), length-end); err == nil {
			return "" // files are joined
		}
	}
	return fmt.Sprintf("the header does not account for the last %d bytes", length-h.End)
}

// keepTo gives a header the last word on all that it states.
func (f *finding) keepTo(h header.Header, said probe.Known) {
	within := func(r *probe.Reading) {
		r.Frame.Height, r.Frame.Stride, r.Frame.Offset, r.FileOffset, r.FrameSize = h.Height, h.Stride, 0, h.Start, h.FrameSize()
	}
	within(&f.Reading)
	for i := range f.Alternatives {
		within(&f.Alternatives[i])
	}
	c := f.Contradiction
	if c == nil {
		return
	}
	within(&c.Truth)
	if c.Truth.Frame.Validate() != nil || c.Truth == f.Reading {
		f.Contradiction = nil
	} else if len(said.Formats) == 0 && said.Width == 0 {
		f.Contradiction, f.Alternatives = nil, append(f.Alternatives, c.Truth)
		f.Doubts = []string{"the pixels suggest something other than the header does"}
	}
}

var fileWord = regexp.MustCompile(`(location=)?FILE`)

// withName puts a file's name into the commands that an error advises.
func withName(fault error, r io.ReaderAt) error {
	file, ok := r.(interface{ Name() string })
	if !ok {
		return fault
	}
	path := file.Name()
	return errors.New(fileWord.ReplaceAllStringFunc(fault.Error(), func(word string) string {
		switch {
		case word != "FILE":
			return "location=" + quote(path)
		case plainName.MatchString(path):
			return path
		}
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}))
}

func whyNone(length int64) string {
	if length == 0 {
		return "The file is empty"
	}
	return "It may be blank, noise, compressed, or in a packing that bayerunpack lacks. Try a sharp, well-lit scene, or give --format, --width and --height"
}

// start returns where the first row lies in the file.
func start(r probe.Reading) int64 { return r.FileOffset + int64(r.Frame.Offset) }
