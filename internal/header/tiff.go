package header

import (
	"errors"
	"fmt"
	"io"
	"math"

	"bayerunpack/internal/dng"
	"bayerunpack/unpack"
)

// readTIFF reads a DNG file too.
func readTIFF(r io.ReaderAt, length int64) (Header, error) {
	file, err := dng.Read(r, length)
	if fault := new(dng.Error); errors.As(err, &fault) {
		if short := new(dng.ShortError); errors.As(err, &short) {
			err = unsure{&CutOffError{Kind(fault.Kind), short.Need, fault.IsSure}}
		} else if !fault.IsSure {
			err = unsure{err}
		}
		return Header{Kind: Kind(fault.Kind)}, err
	}
	frame := file.Frame
	h := Header{
		Kind: DNG, Start: int64(frame.Offset), End: file.Size, Frames: int64(1 + file.MorePages), Gap: file.Gap, Tiles: file.Tiles,
		Formats: []unpack.Format{frame.Format}, Width: frame.Width, Height: frame.Height, Stride: frame.Stride,
		Levels:  Levels{Black: file.Black, White: file.White, RedGain: file.RedGain, BlueGain: file.BlueGain},
		RateNum: file.RateNum, RateDen: file.RateDen, Masked: file.Masked, Orientation: file.Orientation,
		Tail: math.MaxInt64, // previews, in places that only a maker's own tags know
	}
	if file.Matrix != dng.Identity {
		h.Levels.Matrix = file.Matrix
	}
	size := int64(frame.Stride) * int64(frame.Height)
	if file.IsPlain {
		h.Kind, h.Tail = TIFF, size-1
		h.Formats = formatsLike(frame.Format, func(f unpack.Format) bool {
			return f.Packing == frame.Format.Packing && (f.Depth == frame.Format.Depth || IsWords(f))
		})
	}
	if size+int64(h.Gap) > math.MaxInt32 || h.Tiles != nil && h.Tiles.End-h.Start > math.MaxInt32 {
		return Header{}, fmt.Errorf("the %s file's %d rows of %d bytes are spread over the limit of 2 GB", h.Kind, h.Height, h.Stride)
	}
	return h, nil
}
