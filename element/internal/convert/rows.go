package convert

import (
	"fmt"
	"slices"
	"strconv"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// strideSource is the stride-source field of the stats property.
type strideSource string

const (
	unknownStride      strideSource = "none"
	strideFromProperty strideSource = "property"
	strideFromMeta     strideSource = "meta"
	strideFromCaps     strideSource = "caps"
	strideFromDevice   strideSource = "device"
	strideFromSize     strideSource = "size"
)

var strideOrigins = map[strideSource]string{
	unknownStride:      "unpadded",
	strideFromProperty: "from the stride property",
	strideFromMeta:     "from the buffer's GstVideoMeta",
	strideFromCaps:     "from the caps",
	strideFromDevice:   "from the V4L2 device",
	strideFromSize:     "from the size of earlier buffers",
}

// rowFinder locates the rows in each buffer.
type rowFinder struct {
	source strideSource // of the last good frame
	// The frame that a buffer's size last explained, and that size.
	sized unpack.Frame
	size  int
}

// find returns a valid frame, which the buffer may be too short for.
func (f *rowFinder) find(in *input, s settings, buffer gstbridge.Rows, mend string) (unpack.Frame, strideSource, error) {
	frame, source := in.frame, unknownStride
	if frame.Offset = s.offset; frame.Offset == 0 {
		frame.Offset = buffer.Offset
	}
	switch {
	case s.stride != 0:
		frame.Stride, source = s.stride, strideFromProperty
	case buffer.Stride != 0:
		frame.Stride, source = buffer.Stride, strideFromMeta
	case in.strideField != "" && in.strideField != "0":
		var err error
		if frame.Stride, err = strconv.Atoi(in.strideField); err != nil {
			return frame, source, fmt.Errorf("the caps give stride=%s, which is no number. %s", in.strideField, mend)
		}
		source = strideFromCaps
	case in.deviceStride != 0:
		frame.Stride, source = in.deviceStride, strideFromDevice
	}
	if err := frame.Validate(); err != nil {
		return frame, source, fmt.Errorf("%w (the stride is %s). %s, or correct the format", err, strideOrigins[source], mend)
	}
	// Once frames have fitted, such a buffer is only a camera's short frame.
	if buffer.Size > 0 && frame.Offset >= buffer.Size && f.source == "" {
		return frame, source, fmt.Errorf("an offset of %d bytes is past the end of a buffer of %d. Correct the offset property",
			frame.Offset, buffer.Size)
	}
	if source != unknownStride {
		return frame, source, nil
	}
	return f.fromSize(frame, buffer.Size, mend)
}

// fromSize keeps to a stride once it is found, unless buffers grow: a frame that
// is cut short may well have a size that a smaller stride explains.
func (f *rowFinder) fromSize(frame unpack.Frame, size int, mend string) (unpack.Frame, strideSource, error) {
	known := frame
	known.Stride = f.sized.Stride
	if known == f.sized && (size <= f.size || slices.Contains(probe.Candidates(frame, size), known.Stride)) {
		return known, strideFromSize, nil
	}
	if size < frame.MinSize() {
		return frame, unknownStride, nil
	}
	var err error
	if frame.Stride, err = probe.FromSize(frame, size, mend); err == nil {
		f.sized, f.size = frame, size
	}
	return frame, strideFromSize, err
}
