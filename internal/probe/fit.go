package probe

import (
	"slices"

	"bayerunpack/unpack"
)

// suspectPadding is so much of a row that it is more likely to be samples.
const suspectPadding = 256

// otherFormats returns the formats of the frame's order, with rows of another
// length, that have a usual stride for which fits is true.
func otherFormats(frame unpack.Frame, fits func(stride, row int) bool) []unpack.Format {
	var formats []unpack.Format
	for _, format := range unpack.Formats() {
		other := frame
		other.Format = format
		// A big-endian format would only repeat its little-endian twin.
		if format.Order != frame.Format.Order || format.Packing == unpack.BigEndian || rowBytes(other) == rowBytes(frame) {
			continue
		}
		if slices.ContainsFunc(usual(other), func(stride int) bool { return fits(stride, rowBytes(other)) }) {
			formats = append(formats, format)
		}
	}
	return formats
}

// BetterFormats returns the formats that the frame's stride suits better than
// its own, as that of RAW12 does when it is labelled RAW10.
func BetterFormats(frame unpack.Frame) []unpack.Format {
	isUsual := slices.Contains(usual(frame), frame.Stride)
	if isUsual && frame.Stride-rowBytes(frame) < suspectPadding {
		return nil
	}
	unpadded := otherFormats(frame, func(_, row int) bool { return row == frame.Stride })
	if isUsual || len(unpadded) > 0 {
		return unpadded
	}
	return otherFormats(frame, func(stride, row int) bool { return stride == frame.Stride && row > rowBytes(frame) })
}

// SizeHint returns a sentence to end an error with, if a buffer of size bytes
// would be exactly one frame of other formats.
func SizeHint(frame unpack.Frame, size int) string {
	return hint("size", otherFormats(frame, func(stride, _ int) bool {
		return paddedSize(frame, stride) == int64(size)
	}))
}

func hint(measure string, formats []unpack.Format) string {
	if len(formats) == 0 {
		return ""
	}
	return ". If the format is wrong, that " + measure + " would fit " + List(formats)
}

func paddedSize(frame unpack.Frame, stride int) int64 {
	return int64(frame.Offset) + int64(stride)*int64(frame.Height)
}
