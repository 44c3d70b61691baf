package gstbridge

// #include "bridge.h"
import "C"

import "unsafe"

// Colorimetry is a GstVideoColorimetry. A zero in any field means unknown.
type Colorimetry struct{ Range, Matrix, Transfer, Primaries int }

// The values of Colorimetry's fields that we make.
const (
	FullRange    = C.GST_VIDEO_COLOR_RANGE_0_255
	LimitedRange = C.GST_VIDEO_COLOR_RANGE_16_235

	MatrixRGB   = C.GST_VIDEO_COLOR_MATRIX_RGB
	MatrixBT601 = C.GST_VIDEO_COLOR_MATRIX_BT601
	MatrixBT709 = C.GST_VIDEO_COLOR_MATRIX_BT709

	TransferSRGB    = C.GST_VIDEO_TRANSFER_SRGB
	TransferBT709   = C.GST_VIDEO_TRANSFER_BT709
	TransferGamma10 = C.GST_VIDEO_TRANSFER_GAMMA10
	TransferGamma18 = C.GST_VIDEO_TRANSFER_GAMMA18
	TransferGamma20 = C.GST_VIDEO_TRANSFER_GAMMA20
	TransferGamma22 = C.GST_VIDEO_TRANSFER_GAMMA22
	TransferGamma28 = C.GST_VIDEO_TRANSFER_GAMMA28

	PrimariesBT709 = C.GST_VIDEO_COLOR_PRIMARIES_BT709
)

// ParseColorimetry reads a caps field, such as "bt709" or "2:3:7:1".
func ParseColorimetry(text string) Colorimetry {
	c := C.CString(text)
	defer C.free(unsafe.Pointer(c))
	var parsed C.GstVideoColorimetry
	C.gst_video_colorimetry_from_string(&parsed, c)
	return Colorimetry{int(parsed._range), int(parsed.matrix), int(parsed.transfer), int(parsed.primaries)}
}

func (c Colorimetry) String() string {
	return takeString(C.gst_video_colorimetry_to_string(&C.GstVideoColorimetry{
		_range: C.GstVideoColorRange(c.Range), matrix: C.GstVideoColorMatrix(c.Matrix),
		transfer: C.GstVideoTransferFunction(c.Transfer), primaries: C.GstVideoColorPrimaries(c.Primaries),
	}))
}

// TimeCode is a buffer's GstVideoTimeCodeMeta.
type TimeCode struct {
	IsGiven                         bool
	Hours, Minutes, Seconds, Frames int
	DropFrame                       bool
}

func timeCodeOf(meta *C.GstVideoTimeCodeMeta) TimeCode {
	if meta == nil {
		return TimeCode{}
	}
	code := &meta.tc
	return TimeCode{true, int(code.hours), int(code.minutes), int(code.seconds), int(code.frames),
		code.config.flags&C.GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME != 0}
}
