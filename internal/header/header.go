// Package header reads what a PGM, NumPy .npy, SER, TIFF or DNG file says of its
// raw frames, and names other files that are no raw dump: see knownFiles. It is
// plain Go, and reads a bounded amount whatever a file claims.
package header

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"bayerunpack/internal/dng"
	"bayerunpack/unpack"
)

// Header says where a file's frames lie.
type Header struct {
	Kind   Kind
	Start  int64 // of the first row
	End    int64 // of all that the header accounts for
	Tail   int64 // bytes after End that may still belong to the file
	Frames int64
	Gap    int // bytes between two frames
	// Tiles is nil unless the one frame's rows must be gathered.
	Tiles *dng.Tiles
	// Formats are those that the header suggests. The first is its plainest reading.
	Formats []unpack.Format
	// Tolerated are more that a user may name, since writers are loose about them.
	Tolerated []unpack.Format
	// Width is 0 for rows of bytes, which may hold any format and any padding.
	Width, Height, Stride int
	Levels                Levels
	// The frame rate is RateNum/RateDen, and unknown where RateNum is 0.
	RateNum, RateDen int
	// Times, if any, has one for each frame. They rise from 0.
	Times []time.Duration
	// HasUnreadTimes says that times may follow the frames, past the bytes at hand.
	HasUnreadTimes bool
	// Masked is the edges that saw no light.
	Masked unpack.Crop
	// Orientation is GStreamer's image-orientation, or empty for an upright picture.
	Orientation string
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
		return !slices.Contains(h.Formats, format) && !slices.Contains(h.Tolerated, format)
	})
}

// FrameSize returns the bytes from one frame to the next, once any tiles are
// gathered. A DNG may end without its last padding.
func (h Header) FrameSize() int { return int(min(int64(h.Stride*h.Height), h.End-h.Start)) + h.Gap }

// StoredSize returns the bytes of the file that one frame is spread over.
func (h Header) StoredSize() int {
	if h.Tiles != nil {
		return int(h.Tiles.End - h.Start)
	}
	return h.FrameSize() - h.Gap
}

// Held returns how many bytes from Start on are frames, in a file of some length
// or of a negative, unknown one.
func (h Header) Held(length int64) int64 {
	if length < 0 {
		length = h.End
	}
	return min(length-h.Start, h.End-h.Start, h.Frames*int64(h.FrameSize()))
}

// Count returns how many frames a file of some length holds, and the bytes of one that is cut off.
func (h Header) Count(length int64) (whole, rest int64) {
	held, size := h.Held(length), int64(h.FrameSize())
	whole = (held + int64(h.Gap)) / size
	return whole, max(held-whole*size, 0)
}

// Untiled returns the file as it would be if its rows followed one another from Start.
func (h Header) Untiled(file io.ReaderAt) io.ReaderAt {
	if h.Tiles != nil {
		return h.Tiles.Gathered(file)
	}
	return file
}

// IsWords reports whether a format has each sample in 16 bits of its own.
func IsWords(format unpack.Format) bool {
	return format.Packing == unpack.LittleEndian || format.Packing == unpack.BigEndian
}

// ErrNone says that the input has no header. So does a raw dump that starts with
// a header's magic bytes by chance, and goes on otherwise.
var ErrNone = errors.New("no header")

// CutOffError says that a header goes on past the bytes at hand.
type CutOffError struct {
	Kind Kind
	Need int64 // bytes, at the least
	// IsSure says that enough was read to know that it is a header.
	IsSure bool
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

// maxText bounds a PGM's comments and a .npy's dictionary.
const maxText = 64 << 10

// Read returns the header at the start of r, which may hold only the start of a
// file of length bytes. A negative length is unknown. The first frame is within
// the length, but later ones may be cut off. Where an error advises a command,
// FILE stands for the file.
func Read(r io.ReaderAt, length int64) (h Header, err error) {
	start, err := readUpTo(r, 0, startSize)
	if err != nil {
		return h, err
	}
	err = ErrNone
	for _, file := range knownFiles {
		if errors.Is(err, ErrNone) && hasMagic(start, file.magic) {
			h, err = file.read(r, length)
		}
	}
	if err == nil && length >= 0 && length-h.Start < int64(h.StoredSize()) {
		err = fmt.Errorf("the %s file is cut off: its header gives %d rows of %d bytes from byte %d, but it ends at byte %d",
			h.Kind, h.Height, h.Stride, h.Start, length)
	}
	if err != nil {
		return Header{Kind: h.Kind}, err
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

func cutOff(kind Kind, need int64) error { return unsure{&CutOffError{Kind: kind, Need: need}} }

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
