// Package header reads what a binary PGM, a NumPy .npy or a DNG file says of its
// raw frames. It is plain Go, and reads a bounded amount whatever a file claims.
package header

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"bayerunpack/internal/dng"
	"bayerunpack/unpack"
)

// Kind is a type of file, as a message names it.
type Kind string

// The kinds of file.
const (
	PGM Kind = "PGM"
	NPY Kind = ".npy"
	DNG Kind = "DNG"
)

// Find returns where in data the next file of this kind may start, or else how
// many bytes hold no such start.
func (k Kind) Find(data []byte) int {
	next := max(len(data)-MagicSize+1, 0)
	for _, magic := range magics[k] {
		if i := bytes.Index(data[:min(next+len(magic)-1, len(data))], []byte(magic)); i >= 0 {
			next = i
		}
	}
	return next
}

var magics = map[Kind][]string{PGM: {pgmMagic}, NPY: {npyMagic}, DNG: {"II*\x00", "MM\x00*"}}

// Header says where a file's frames lie. They follow one another without a gap.
type Header struct {
	Kind   Kind
	Start  int64 // of the first row
	End    int64 // of the last frame or of a DNG's last tag, where another file may follow
	Frames int64
	// Formats are those that the header allows. The first is its plainest reading.
	Formats []unpack.Format
	// Width is 0 for rows of bytes, which may hold any format and any padding.
	Width, Height, Stride int
	Levels                Levels
	// The frame rate is RateNum/RateDen, and unknown where RateNum is 0.
	RateNum, RateDen int
	// Masked is the edges that saw no light.
	Masked unpack.Crop
}

// Levels is how a file wants its samples shown. What it does not say is zero.
type Levels struct {
	Black, White      int // on a 16-bit scale
	RedGain, BlueGain float64
	Matrix            [3][3]float64
}

// Allowed returns those of a user's formats that the header does not deny.
func (h Header) Allowed(said []unpack.Format) []unpack.Format {
	return slices.DeleteFunc(slices.Clone(said), func(format unpack.Format) bool {
		// Writers of PGM often give a maxval of 65535 whatever the depth.
		if h.Kind == PGM && h.Formats[0].Depth == 16 {
			format.Depth = 16
		}
		return !slices.Contains(h.Formats, format)
	})
}

// FrameSize returns the bytes of one frame. A DNG may end without its last padding.
func (h Header) FrameSize() int { return int(min(int64(h.Stride*h.Height), h.End-h.Start)) }

// ErrNone says that the input has no header. So does a raw dump that starts with
// a header's magic bytes by chance, and goes on otherwise.
var ErrNone = errors.New("no header")

// CutOffError says that a header goes on past the bytes at hand.
type CutOffError struct {
	Kind Kind
	Need int64 // bytes, at the least
}

func (e *CutOffError) Error() string {
	return fmt.Sprintf("the %s header is cut off or damaged: it reaches to byte %d or beyond", e.Kind, e.Need)
}

// ErrUnsure matches the error for a header that is too damaged to be sure that it
// is one, and not the first samples of a raw dump.
var ErrUnsure = errors.New("perhaps no header")

type unsure struct{ error }

func (u unsure) Unwrap() []error { return []error{u.error, ErrUnsure} }

func damaged(format string, args ...any) error { return unsure{fmt.Errorf(format, args...)} }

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
	case dng.HasMagic(magic):
		h, err = readDNG(r, length)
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

func cutOff(kind Kind, need int64) error { return unsure{&CutOffError{kind, need}} }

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
	size := int64(h.Stride * h.Height)
	if h.Frames < 1 || h.Frames > math.MaxInt64/2/size {
		return fmt.Errorf("the %s header gives %d frames, which no file holds", h.Kind, h.Frames)
	}
	h.End = h.Start + h.Frames*size
	return nil
}

// formatsLike returns plain, then the other formats that allows accepts.
func formatsLike(plain unpack.Format, allows func(unpack.Format) bool) []unpack.Format {
	others := slices.DeleteFunc(unpack.Formats(), func(f unpack.Format) bool { return f == plain || !allows(f) })
	return append([]unpack.Format{plain}, others...)
}
