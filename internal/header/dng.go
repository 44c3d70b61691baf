package header

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"bayerunpack/internal/dng"
	"bayerunpack/unpack"
)

func readDNG(r io.ReaderAt, length int64) (Header, error) {
	file, err := dng.Read(r, length)
	var short *dng.ShortError
	switch {
	case errors.As(err, &short):
		return Header{}, cutOff(DNG, short.Need)
	case err != nil && !hasDNGVersion(r):
		return Header{}, unsure{err}
	case err != nil:
		return Header{}, err
	}
	frame := file.Frame
	if int64(frame.Stride)*int64(frame.Height) > math.MaxInt32 {
		return Header{}, fmt.Errorf("the DNG file's %d rows of %d bytes are over the limit of 2 GB", frame.Height, frame.Stride)
	}
	h := Header{
		Kind: DNG, Start: int64(frame.Offset), End: file.Size, Frames: 1,
		Formats: []unpack.Format{frame.Format}, Width: frame.Width, Height: frame.Height, Stride: frame.Stride,
		Levels:  Levels{Black: file.Black, White: file.White, RedGain: file.RedGain, BlueGain: file.BlueGain},
		RateNum: file.RateNum, RateDen: file.RateDen, Masked: file.Masked,
	}
	if file.Matrix != dng.Identity {
		h.Levels.Matrix = file.Matrix
	}
	return h, nil
}

// hasDNGVersion tells a DNG file, however damaged, from four magic bytes by chance.
func hasDNGVersion(r io.ReaderAt) bool {
	const entrySize, mostEntries, versionTag, byteType = 12, 1024, 50706, 1
	start, _ := readUpTo(r, 0, 8)
	if len(start) < 8 {
		return false
	}
	var order binary.ByteOrder = binary.LittleEndian
	if start[0] == 'M' {
		order = binary.BigEndian
	}
	table, _ := readUpTo(r, int64(order.Uint32(start[4:]))+2, mostEntries*entrySize)
	for ; len(table) >= entrySize; table = table[entrySize:] {
		if order.Uint16(table) == versionTag && order.Uint16(table[2:]) == byteType {
			return true
		}
	}
	return false
}
