package convert

import (
	"fmt"
	"slices"
	"strconv"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// strideSource is the stride-source field of the stats property.
type strideSource string

const (
	unknownStride      strideSource = "none"
	strideFromProperty strideSource = "property"
	strideFromPixels   strideSource = "pixels"
	strideFromMeta     strideSource = "meta"
	strideFromCaps     strideSource = "caps"
	strideFromDevice   strideSource = "device"
	strideFromSize     strideSource = "size"
)

var strideOrigins = map[strideSource]string{
	unknownStride:      "unpadded",
	strideFromProperty: "from the stride property",
	strideFromPixels:   "from the pixels",
	strideFromMeta:     "from the buffer's GstVideoMeta",
	strideFromCaps:     "from the caps",
	strideFromDevice:   "from the V4L2 device",
	strideFromSize:     "from the size of earlier buffers",
}

// rowFinder is what earlier buffers have shown of their rows.
type rowFinder struct {
	source strideSource // of the last good frame
	// The frame that a buffer's size last explained, and that size.
	sized unpack.Frame
	size  int
	// hasTrailer is set where no stride explained a size, and hasWarned once that is said.
	hasTrailer, hasWarned bool
}

// findRows returns a valid frame, which the buffer may be too short for.
func (c *intake) findRows(buffer gstbridge.Rows) (frame unpack.Frame, source strideSource, err error) {
	frame = c.input.frame
	if frame.Format, frame.Offset = c.format(), c.active.offset; frame.Offset == 0 {
		frame.Offset = buffer.Offset
	}
	if frame.Stride, source, err = c.statedStride(buffer); err != nil {
		return frame, source, err
	}
	if err := frame.Validate(); err != nil {
		return frame, source, fmt.Errorf("%w (the stride is %s). %s", err, strideOrigins[source], c.mendForStride(frame, source))
	}
	// Once frames have fitted, such a buffer is only a camera's short frame.
	if buffer.Size > 0 && frame.Offset >= buffer.Size && c.rows.source == "" {
		return frame, source, fmt.Errorf("an offset of %d bytes is past the end of a buffer of %d. %s",
			frame.Offset, buffer.Size, c.advice().set("offset"))
	}
	if source != unknownStride {
		return frame, source, nil
	}
	return c.fromSize(frame, buffer.Size)
}

// statedStride returns the first stride that is known without the buffer's size.
func (c *intake) statedStride(buffer gstbridge.Rows) (int, strideSource, error) {
	switch field := c.input.strideField; {
	case c.active.stride != 0:
		return c.active.stride, strideFromProperty, nil
	case c.check.chosen.stride != 0:
		return c.check.chosen.stride, strideFromPixels, nil
	case buffer.Stride != 0:
		return buffer.Stride, strideFromMeta, nil
	case field != "" && field != "0":
		stride, err := strconv.Atoi(field)
		if err != nil {
			return 0, unknownStride, fmt.Errorf("the caps give stride=%s, which is no number. %s", field, c.advice().set("stride"))
		}
		return stride, strideFromCaps, nil
	case c.input.isFromDevice && c.input.device.Stride != 0:
		stride, err := c.deviceStride(buffer)
		return stride, strideFromDevice, err
	}
	return 0, unknownStride, nil
}

// fromSize keeps to a stride once it is found, unless buffers grow: a frame that
// is cut short may well have a size that a smaller stride explains. So may a
// trailer whose length varies.
func (c *intake) fromSize(frame unpack.Frame, size int) (unpack.Frame, strideSource, error) {
	f, known := &c.rows, frame
	known.Stride = f.sized.Stride
	isKnown := known == f.sized
	if isKnown && (size <= f.size || f.hasTrailer && mayBeTrailer(known, size)) {
		return known, strideFromSize, nil
	}
	if size < frame.MinSize() {
		return frame, unknownStride, nil
	}
	candidates := probe.Candidates(frame, size)
	if isKnown && slices.Contains(candidates, known.Stride) {
		return known, strideFromSize, nil
	}
	if !isKnown {
		known.Stride = frame.Format.RowBytes(frame.Width)
	}
	usual, hasTrailer := frame, false
	usual.Stride = naming.DefaultStride(frame.Format, frame.Width)
	stride, err := probe.FromSize(frame, size, c.advice().set("stride"))
	switch {
	case err == nil:
	// Unlike Bayer, video/x-raw has a defined stride.
	case c.input.claim.Name.MediaType == naming.Video && frame.Format == c.input.claimed && size >= usual.MinSize():
		stride = usual.Stride
	case len(candidates) == 0 && mayBeTrailer(known, size):
		stride, hasTrailer = known.Stride, true
	default:
		return frame, strideFromSize, err
	}
	frame.Stride = stride
	f.sized, f.size, f.hasTrailer = frame, size, hasTrailer
	return frame, strideFromSize, nil
}

// mayBeTrailer is false for spare bytes that could hold another frame.
func mayBeTrailer(frame unpack.Frame, size int) bool {
	return size-frame.MinSize() < frame.MinSize()-frame.Offset
}

// noteTrailer warns of the first frame that is read with spare bytes after it.
func (c *intake) noteTrailer(frame unpack.Frame, source strideSource, size int) {
	if source != strideFromSize || !c.rows.hasTrailer || c.rows.hasWarned {
		return
	}
	c.rows.hasWarned = true
	spare, advice := size-frame.Offset-frame.Stride*frame.Height, c.advice()
	c.Warn(fmt.Errorf("a buffer of %d bytes holds %s and %d bytes more, which no row padding explains, so they are skipped as a trailer. "+
		"Are they a header? %s. Are the rows padded? %s%s", size, probe.Describe(frame), spare,
		advice.paste(fmt.Sprint("offset=", frame.Offset+spare)), advice.set("stride"), probe.SizeHint(frame, size)))
}
