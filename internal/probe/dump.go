package probe

import (
	"fmt"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// UnknownLength is the length of a pipe.
const UnknownLength = -1

// Dump describes a file of frames, one after another.
type Dump struct {
	// Frame is each frame. A Stride of 0 is still to be found.
	Frame unpack.Frame
	// FrameSize counts a frame's header and trailer too. 0 is still to be found.
	FrameSize int
}

// Resolve fills in the stride and the frame size for a file of length bytes.
func (d Dump) Resolve(length int64) (Dump, error) {
	least := max(d.Frame.MinSize(), d.FrameSize)
	switch {
	case d.FrameSize > 0 && d.FrameSize < d.Frame.MinSize():
		return d, fmt.Errorf("a frame-size of %d bytes is too small: %s needs %d. Correct frame-size, stride or offset",
			d.FrameSize, Describe(d.Frame), d.Frame.MinSize())
	case length != UnknownLength && length < int64(least):
		return d, d.TooShort(length)
	}
	if d.Frame.Stride == 0 {
		if err := d.findStride(length); err != nil {
			return d, err
		}
	}
	size := int64(d.FrameSize)
	if size == 0 {
		size = paddedSize(d.Frame, d.Frame.Stride)
		if length != UnknownLength {
			size = min(size, length) // a lone frame may end without its last padding
		}
	}
	if size > math.MaxInt32 {
		return d, fmt.Errorf("a frame of %d bytes is over the limit of %d. Correct stride or offset", size, math.MaxInt32)
	}
	d.FrameSize = int(size)
	return d, nil
}

// resolveWholeFrames is Resolve, but takes a length that no usual stride divides for a cut-off file.
func (d Dump) resolveWholeFrames(length int64) (Dump, error) {
	resolved, err := d.Resolve(length)
	if err == nil || d.Frame.Stride != 0 || d.FrameSize != 0 || length < int64(d.Frame.MinSize()) ||
		slices.ContainsFunc(usual(d.Frame), func(stride int) bool { return length%paddedSize(d.Frame, stride) == 0 }) {
		return resolved, err
	}
	// So little more than one frame is padding that nothing explains.
	if length < int64(d.Frame.MinSize())*9/8 {
		return resolved, err
	}
	d.Frame.Stride = rowBytes(d.Frame)
	return d.Resolve(length)
}

// TooShort is the error for a stream that ends before its first frame does.
func (d Dump) TooShort(length int64) error {
	return fmt.Errorf("the input holds %d bytes, but one frame of %s needs %d. Check the file, format, width and height%s",
		length, Describe(d.Frame), max(d.Frame.MinSize(), d.FrameSize), d.lengthHint(length))
}

func (d *Dump) findStride(length int64) (err error) {
	switch {
	case length == UnknownLength:
		d.Frame.Stride = d.pipeStride()
	case d.FrameSize > 0:
		d.Frame.Stride, err = FromSize(d.Frame, d.FrameSize, "Set the stride property")
	default:
		err = d.fromLength(length)
	}
	return err
}

// pipeStride is unpadded, unless the frame size points to one usual stride.
func (d Dump) pipeStride() int {
	if found := Candidates(d.Frame, d.FrameSize); len(found) == 1 && slices.Contains(usual(d.Frame), found[0]) {
		return found[0]
	}
	return rowBytes(d.Frame)
}

func (d *Dump) fromLength(length int64) error {
	candidates := slices.DeleteFunc(usual(d.Frame), func(stride int) bool {
		return length%paddedSize(d.Frame, stride) != 0
	})
	if len(candidates) == 1 || slices.Contains(candidates, rowBytes(d.Frame)) {
		d.Frame.Stride = candidates[0]
		return nil
	}
	if len(candidates) == 0 && length <= math.MaxInt32 {
		candidates = Candidates(d.Frame, int(length))
		// So long a stride could as well be several frames, the last cut off.
		if len(candidates) == 1 && (candidates[0] < 2*rowBytes(d.Frame) || slices.Contains(usual(d.Frame), candidates[0])) {
			d.Frame.Stride, d.FrameSize = candidates[0], int(length)
			return nil
		}
	}
	return fmt.Errorf("%s. Set the stride property (%d for unpadded rows), and frame-size if frames have a trailer%s",
		undecided(d.Frame, fmt.Sprintf("a file of %d bytes", length), candidates), rowBytes(d.Frame), d.lengthHint(length))
}

func (d Dump) lengthHint(length int64) string {
	return hint("length", otherFormats(d.Frame, func(stride, _ int) bool {
		return length > 0 && length%paddedSize(d.Frame, stride) == 0
	}))
}
