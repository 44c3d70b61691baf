package probe

import (
	"cmp"
	"fmt"

	"bayerunpack/unpack"
)

// Known is what was said of a file. A part that is zero was not said.
type Known struct {
	// Formats are those that the name given may mean. The first serves where
	// the pixels say nothing.
	Formats               []unpack.Format
	Width, Height, Stride int
	// Offset is the bytes before the first row, in each frame.
	Offset int
	// FileOffset is the bytes before the first frame.
	FileOffset int64
	// NoHeader says that Offset and FileOffset are meant even if both are zero.
	NoHeader  bool
	FrameSize int
}

// Validate reports why no file could be as was said, or nil.
func (k Known) Validate() error {
	if k.FileOffset < 0 || k.FileOffset > 1<<62 || k.FrameSize < 0 {
		return fmt.Errorf("a file offset of %d or a frame size of %d bytes is out of range", k.FileOffset, k.FrameSize)
	}
	var err error
	for _, format := range k.formats() {
		frame := k.frame(format)
		frame.Width, frame.Height = cmp.Or(k.Width, 1), cmp.Or(k.Height, 1)
		if err = frame.Validate(); err == nil {
			break
		}
	}
	return err
}

func (k Known) formats() []unpack.Format {
	if len(k.Formats) == 0 {
		return []unpack.Format{byteLayout}
	}
	return k.Formats
}

func (k Known) frame(format unpack.Format) unpack.Frame {
	return unpack.Frame{Format: format, Width: k.Width, Height: k.Height, Stride: k.Stride, Offset: k.Offset}
}

// hasFrame reports whether enough was said to go by the length.
func (k Known) hasFrame() bool { return len(k.Formats) > 0 && k.Width > 0 && k.Height > 0 }

func (k Known) hasStart() bool { return k.NoHeader || k.start() != 0 }

func (k Known) start() int64 { return k.FileOffset + int64(k.Offset) }

// usualStrides returns the stride that was said, or those that suit the width.
func (k Known) usualStrides() (strides []int) {
	if k.Stride > 0 {
		return []int{k.Stride}
	}
	for _, layout := range allLayouts {
		if k.Width > 0 && k.allowsLayout(layout) {
			strides = append(strides, usual(k.frame(layout))...)
		}
	}
	return distinct(strides)
}
