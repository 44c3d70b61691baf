package parse

import (
	"cmp"
	"fmt"
	"strconv"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

const noComp1Offset = -1

var defaultRate = gstbridge.Fraction{Num: 25, Den: 1}

// settings are the properties.
type settings struct {
	format                        string
	width, height, stride         int
	offset, fileOffset, frameSize int
	hasOffset                     bool // either one, even of 0
	rate                          gstbridge.Fraction
	hasRate                       bool
	comp1Offset                   int
}

// withCaps fills in what is unset from the input's caps.
func (s settings) withCaps(caps gstbridge.Structure) settings {
	claim := naming.Claim{
		Name: naming.Name{MediaType: caps.Name(), Format: caps.Text("format")},
		BPP:  caps.Text("bpp"), Endianness: caps.Text("endianness"),
	}
	format, err := claim.Format()
	// The caps' stride is for the caps' own rows.
	if (s.format == "" || err != nil || s.names(format)) && (s.width == 0 || s.width == caps.Int("width")) {
		s.stride = cmp.Or(s.stride, max(caps.Int("stride"), 0))
		if width := caps.Int("width"); err == nil && s.format == "" && claim.Name.MediaType == naming.Video && width%4 != 0 {
			s.stride = cmp.Or(s.stride, naming.DefaultStride(format, width))
		}
	}
	if err == nil {
		s.format = cmp.Or(s.format, format.String())
	}
	s.width, s.height = cmp.Or(s.width, caps.Int("width")), cmp.Or(s.height, caps.Int("height"))
	if rate := caps.Fraction("framerate"); !s.hasRate && rate.Num > 0 {
		s.rate, s.hasRate = rate, true
	}
	if offset, err := strconv.ParseUint(caps.Text("comp1-offset"), 10, 16); err == nil && s.comp1Offset == noComp1Offset {
		s.comp1Offset = int(offset)
	}
	return s
}

func (s settings) names(format unpack.Format) bool {
	named, err := naming.ParseUserName(s.format)
	return err == nil && named == format
}

// told is what the user has said of the frames.
type told struct {
	probe.Known
	reader gstbridge.Reader
}

// check refuses settings that no input could meet.
func (s settings) check() (t told, err error) {
	t.Known = probe.Known{
		Width: s.width, Height: s.height, Stride: s.stride,
		Offset: s.offset, FileOffset: int64(s.fileOffset), NoHeader: s.hasOffset, FrameSize: s.frameSize,
	}
	if s.format != "" {
		if t.Formats, err = naming.ParseUserFormats(s.format); err != nil {
			return t, gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Correct the format property", err))
		}
	}
	if err := t.least().Validate(); err != nil {
		return t, gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Correct the format, width, height or stride property", err))
	}
	return t, nil
}

// least returns the smallest frame that the user may mean.
func (t told) least() unpack.Frame {
	frame := unpack.Frame{
		Format: unpack.Format{Order: unpack.Mono, Depth: 8},
		Width:  cmp.Or(t.Width, 1), Height: cmp.Or(t.Height, 1), Stride: t.Stride, Offset: t.Offset,
	}
	for i, format := range t.Formats {
		if i == 0 || format.RowBytes(frame.Width) < frame.Format.RowBytes(frame.Width) {
			frame.Format = format
		}
	}
	return frame
}

// leastBytes returns how long an input of one frame is at the least.
func (t told) leastBytes() int64 { return t.FileOffset + int64(max(t.least().MinSize(), t.FrameSize)) }

// isComplete reports whether the frames could be cut without a look at them.
func (t told) isComplete() bool { return len(t.Formats) == 1 && t.Width > 0 && t.Height > 0 }

// tooShort is the error for an input that ends before its first frame does.
func (t told) tooShort(length int64) error {
	if !t.isComplete() {
		return fmt.Errorf("the input holds %d bytes, which is less than a frame. Check the file", length)
	}
	err := probe.Dump{Frame: t.least(), FrameSize: t.FrameSize}.TooShort(max(length-t.FileOffset, 0))
	if t.FileOffset > 0 {
		err = fmt.Errorf("after a file-offset of %d, %w", t.FileOffset, err)
	}
	return err
}

// strangeMosaic returns the warning for a colour filter that no format describes, if it is one.
func strangeMosaic(answer probe.Answer) error {
	if answer.Mosaic == "" {
		return nil
	}
	return gstbridge.BadStream.Wrap(fmt.Errorf("the mosaic is %s, so its samples are exact but its colours will be wrong. "+
		"For a picture, choose a sensor mode that gives plain Bayer, if there is one", answer.Mosaic))
}

// warningOf returns the pixels' contradiction, unless the user seems to know of it.
func (t told) warningOf(answer probe.Answer) error {
	if answer.Contradiction == nil {
		return nil
	}
	said, truth := answer.Reading, answer.Contradiction.Truth
	if _, err := naming.ParseUserFormats(t.reader.InputFormat); err == nil {
		said.Frame.Format = truth.Frame.Format
	}
	if t.reader.CropRight > 0 {
		said.Frame.Width = min(said.Frame.Width, truth.Frame.Width)
	}
	if said == truth || t.Stride > 0 && isWindow(said, truth) {
		return nil
	}
	return gstbridge.BadStream.Wrap(answer.Contradiction)
}

// isWindow reports whether a reading is a crop of the true frames, as a stride and an offset can make one.
func isWindow(window, whole probe.Reading) bool {
	in, out := window.Frame, whole.Frame
	skipped := window.FileOffset + int64(in.Offset) - whole.FileOffset - int64(out.Offset)
	left, quad := int(skipped%int64(out.Stride)), out.Format.RowBytes(8)-out.Format.RowBytes(4)
	return in.Format == out.Format && in.Stride == out.Stride && window.FrameSize == whole.FrameSize && skipped >= 0 &&
		quad > 0 && left%quad == 0 && left+in.Format.RowBytes(in.Width) <= out.Format.RowBytes(out.Width) && in.Height <= out.Height
}
