// Package caps turns the names that GStreamer and other tools give raw camera
// frames into the types of package unpack, and back. It is for a Go program
// that takes frames from an appsink, or gives them to an appsrc, and needs
// neither cgo nor GStreamer.
package caps

import (
	"cmp"
	"fmt"
	"strconv"

	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

// ParseFormat reads any tool's name for a format: a caps name (rggb10p), a V4L2
// fourcc (pRAA), or a name from libcamera (SRGGB10_CSI2P), V4L2's headers
// (SRGGB10P), GenICam (BayerRG12p) or FFmpeg (bayer_rggb8). Letter case matters
// only for a fourcc, and for GenICam's Mono12p and its like.
//
// For a name that leaves the order or the packing open, such as RAW10, the error
// lists the choices. For an unknown name it lists the nearest.
func ParseFormat(name string) (unpack.Format, error) { return naming.ParseUserName(name) }

// ParseFrame reads fixed caps, as gst_caps_to_string prints them or as they are
// typed in a pipeline. It takes all that bayerunpack does: video/x-bayer, other
// vendors' names and bpp fields included, and grey video/x-raw.
//
// The stride is that of the caps' stride field, else the one that GStreamer's
// elements assume. A buffer's GstVideoMeta overrides it: where there is one,
// copy its stride and offset to the frame.
func ParseFrame(caps string) (unpack.Frame, error) {
	frame, err := parseFrame(caps)
	if err != nil {
		return unpack.Frame{}, fmt.Errorf("caps %.200q: %w", caps, err)
	}
	return frame, nil
}

func parseFrame(caps string) (frame unpack.Frame, err error) {
	s, err := parseStructure(caps)
	if err != nil {
		return frame, err
	}
	if s.name != naming.Bayer && s.name != naming.Video {
		return frame, fmt.Errorf("the media type is neither %s nor %s", naming.Bayer, naming.Video)
	}
	if err := cmp.Or(s.require("format", "width", "height"), s.checkFixed("format", "width", "height", "stride", "bpp", "endianness")); err != nil {
		return frame, err
	}
	claim := naming.Claim{Name: naming.Name{MediaType: s.name, Format: s.fields["format"]}, BPP: s.fields["bpp"], Endianness: s.fields["endianness"]}
	if frame.Format, err = claim.Format(); err != nil {
		return frame, err
	}
	if err := cmp.Or(s.integer("width", &frame.Width), s.integer("height", &frame.Height), s.integer("stride", &frame.Stride)); err != nil {
		return frame, err
	}
	if frame.Stride == 0 {
		frame.Stride = naming.DefaultStride(frame.Format, frame.Width)
	}
	return frame, frame.Validate()
}

// FrameString returns caps for a frame, which ParseFrame reads back. They have no
// frame rate: append one if it is known.
//
// Mono bytes and 16-bit words are video/x-raw, which every video element takes,
// if their stride is the one that those elements assume. Any other stride is
// stated in a field that bayerunpack reads, and bayer2rgb does not. Caps cannot
// state an offset, so a frame with one is an error.
func FrameString(frame unpack.Frame) (string, error) {
	if err := frame.Validate(); err != nil {
		return "", err
	}
	if frame.Offset != 0 {
		return "", fmt.Errorf("caps cannot state an offset of %d bytes: cut them from each buffer", frame.Offset)
	}
	name, strideField := naming.Name{MediaType: naming.Bayer, Format: frame.Format.String()}, ""
	if stride := cmp.Or(frame.Stride, frame.Format.RowBytes(frame.Width)); stride != naming.DefaultStride(frame.Format, frame.Width) {
		strideField = ", stride=(int)" + strconv.Itoa(stride)
	}
	for _, entry := range naming.Inputs() {
		if entry.Format == frame.Format && entry.Name.MediaType == naming.Video && strideField == "" {
			name = entry.Name
		}
	}
	return fmt.Sprintf("%s, format=(string)%s, width=(int)%d, height=(int)%d%s",
		name.MediaType, name.Format, frame.Width, frame.Height, strideField), nil
}
