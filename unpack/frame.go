package unpack

import (
	"fmt"
	"math"
)

// The largest frame: MaxSide pixels in each direction, and MaxPixels in all.
const (
	MaxSide   = 32768
	MaxPixels = 1 << 29
)

// Frame says where a frame's rows lie in a buffer, and what they hold.
type Frame struct {
	Format        Format
	Width, Height int // pixels
	Stride        int // bytes from one row to the next; 0 means unpadded
	Offset        int // bytes before the first row
}

// Validate reports why no buffer can hold the frame, or nil.
func (f Frame) Validate() error {
	switch row := f.Format.RowBytes(f.Width); {
	case f.Format.layout() == nil:
		return fmt.Errorf("invalid format %v", f.Format)
	case f.Width < 1 || f.Height < 1:
		return fmt.Errorf("a frame of %dx%d is empty: width and height start at 1", f.Width, f.Height)
	case f.Width > MaxSide || f.Height > MaxSide:
		return fmt.Errorf("a frame of %dx%d is over the limit of %d pixels a side", f.Width, f.Height, MaxSide)
	case f.Width*f.Height > MaxPixels:
		return fmt.Errorf("a frame of %dx%d is over the limit of %d (2^29) pixels", f.Width, f.Height, MaxPixels)
	case f.Offset < 0:
		return fmt.Errorf("an offset of %d bytes is negative", f.Offset)
	case f.Stride != 0 && f.Stride < row:
		return fmt.Errorf("a stride of %d bytes is under one row: %d pixels of %v take %d", f.Stride, f.Width, f.Format, row)
	case f.stride() > (math.MaxInt-f.Offset)/f.Height:
		return fmt.Errorf("%d rows of %d bytes after an offset of %d are more than memory can hold", f.Height, f.stride(), f.Offset)
	}
	return nil
}

// MinSize returns the bytes that a buffer needs to hold a valid frame. The
// last row needs no padding.
func (f Frame) MinSize() int {
	return f.Offset + f.stride()*(f.Height-1) + f.Format.RowBytes(f.Width)
}

func (f Frame) stride() int {
	if f.Stride == 0 {
		return f.Format.RowBytes(f.Width)
	}
	return f.Stride
}

// Crop is the pixels to cut from each edge of a frame.
type Crop struct {
	Left, Right, Top, Bottom int
}

// Order returns the order of what the crop leaves of a frame in order o: an
// odd Left swaps the columns of the 2x2 block, and an odd Top its rows.
func (c Crop) Order(o Order) Order {
	if o >= Mono {
		return o
	}
	// The orders are numbered by blue's place in the block: 2*row + column.
	return o ^ Order(c.Left&1) ^ Order(c.Top&1<<1)
}
