// Package header reads what a binary PGM, a NumPy .npy or a DNG file says of its
// raw frames. It is plain Go, and reads a bounded amount whatever a file claims.
package header

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// Kind is a type of file, as a message names it.
type Kind string

// The kinds of file.
const (
	PGM Kind = "PGM"
	NPY Kind = ".npy"
)

// Header says where a file's frames lie. They follow one another without a gap.
type Header struct {
	Kind   Kind
	Start  int64 // of the first row
	Frames int64
	// Formats are those that the header allows. The first is its plainest reading.
	Formats []unpack.Format
	// Width is 0 for rows of bytes, which may hold any format and any padding.
	Width, Height, Stride int
	Levels                Levels
}

// Levels is how a file wants its samples shown. What it does not say is zero.
type Levels struct {
	White int // on a 16-bit scale
}

// FrameSize returns the bytes of one frame.
func (h Header) FrameSize() int { return h.Stride * h.Height }

// End returns where the last frame ends.
func (h Header) End() int64 { return h.Start + h.Frames*int64(h.FrameSize()) }

// ErrNone says that the input has no header. So does a raw dump that starts with
// a header's magic bytes by chance, and goes on otherwise.
var ErrNone = errors.New("no header")

// ErrCutOff is wrapped by the error for a header that goes on past the bytes at hand.
var ErrCutOff = errors.New("cut off")

// MagicSize is how many bytes Read needs to rule a header out.
const MagicSize = len(npyMagic)

// maxText bounds a PGM's comments and a .npy's dictionary.
const maxText = 64 << 10

// Read returns the header at the start of r, which may hold only the start of a
// file of length bytes. A negative length is unknown. The first frame is within
// the length, but later ones may be cut off.
func Read(r io.ReaderAt, length int64) (h Header, err error) {
	magic, err := readUpTo(r, 0, MagicSize)
	if err != nil {
		return h, err
	}
	switch {
	case len(magic) > 2 && string(magic[:2]) == pgmMagic && (isSpace(magic[2]) || magic[2] == '#'):
		h, err = readPGM(r)
	case string(magic) == npyMagic:
		h, err = readNPY(r)
	default:
		err = ErrNone
	}
	if err == nil && length >= 0 && length-h.Start < int64(h.FrameSize()) {
		err = fmt.Errorf("the %s file is cut off: its header gives %d rows of %d bytes from byte %d, but it ends at byte %d",
			h.Kind, h.Height, h.Stride, h.Start, length)
	}
	if err != nil {
		return Header{}, err
	}
	return h, nil
}

// readUpTo returns fewer bytes where the input ends.
func readUpTo(r io.ReaderAt, at int64, size int) ([]byte, error) {
	data := make([]byte, size)
	n, err := r.ReadAt(data, at)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return data[:n], err
}

func cutOff(kind Kind) error { return fmt.Errorf("the %s header is %w", kind, ErrCutOff) }

// setSize checks a header's numbers before they become ints.
func (h *Header) setSize(columns, rows int64, sampleBytes int, widest int64) error {
	if columns < 1 || rows < 1 {
		return fmt.Errorf("the %s header gives an empty frame of %dx%d", h.Kind, columns, rows)
	}
	if columns > widest || rows > unpack.MaxSide || columns*rows > unpack.MaxPixels*(widest/unpack.MaxSide) {
		return fmt.Errorf("the %s header gives a frame of %dx%d, which is over the limit of %d pixels a side and 2^29 in all",
			h.Kind, columns, rows, unpack.MaxSide)
	}
	h.Width, h.Height, h.Stride = int(columns), int(rows), int(columns)*sampleBytes
	if h.Frames < 1 || h.Frames > (math.MaxInt64/2)/int64(h.FrameSize()) {
		return fmt.Errorf("the %s header gives %d frames, which no file holds", h.Kind, h.Frames)
	}
	return nil
}

// formatsLike returns plain, then the other formats that allows accepts.
func formatsLike(plain unpack.Format, allows func(unpack.Format) bool) []unpack.Format {
	others := slices.DeleteFunc(unpack.Formats(), func(f unpack.Format) bool { return f == plain || !allows(f) })
	return append([]unpack.Format{plain}, others...)
}
