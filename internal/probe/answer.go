package probe

import (
	"fmt"
	"strings"

	"bayerunpack/unpack"
)

// Reading is one way to cut a file into frames.
type Reading struct {
	// Frame is each frame, with its stride filled in.
	Frame unpack.Frame
	// FileOffset is the bytes before the first frame.
	FileOffset int64
	// FrameSize counts a frame's header and trailer too.
	FrameSize int
}

// start is where the first row lies.
func (r Reading) start() int64 { return r.FileOffset + int64(r.Frame.Offset) }

// bare returns the reading with a layout for its format.
func (r Reading) bare() Reading {
	r.Frame.Format = layoutOf(r.Frame.Format)
	return r
}

// Priced is a reading with its cost.
type Priced struct {
	Reading
	Cost
}

// Properties returns the reading as rawbayerparse's properties, less those
// whose defaults are right.
func (r Reading) Properties() string {
	f := r.Frame
	text := fmt.Sprintf("format=%v width=%d height=%d stride=%d", f.Format, f.Width, f.Height, f.Stride)
	if f.Offset != 0 {
		text += fmt.Sprint(" offset=", f.Offset)
	}
	if r.FileOffset != 0 {
		text += fmt.Sprint(" file-offset=", r.FileOffset)
	}
	if int64(r.FrameSize) != paddedSize(f, f.Stride) {
		text += fmt.Sprint(" frame-size=", r.FrameSize)
	}
	return text
}

// Answer is what a file holds. It keeps to all that was said.
type Answer struct {
	Reading
	// Frames counts the whole frames, and CutOff the bytes after them. Both are
	// 0 where the length is unknown.
	Frames, CutOff int64
	// Clear says that a picture gave the stride. Otherwise the length or the padding did, and later frames may show more.
	Clear bool
	// Certain says that nothing is in doubt, but for which of red and blue is which.
	Certain bool
	// Doubts says, in a few words each, why the answer is not certain.
	Doubts []string
	// ColoursOpen says that red and blue may be the other way round: the order
	// is a Bayer one, and what was said allows both.
	ColoursOpen bool
	// IsDepthGuess says that the format leaves out bits which were clear in the frames
	// seen, and that what was said allows a deeper one. Wider tests later frames.
	IsDepthGuess bool
	// Alternatives are other readings that fit nearly as well.
	Alternatives []Reading
	// Contradiction is nil unless the pixels clearly deny something that was said.
	Contradiction *Contradiction
	// Mosaic is "quad-Bayer" or "RGB-IR" for a pattern that no order describes. The first doubt then says so.
	Mosaic string
	// Costs are the cheapest few readings, cheapest first. There are none where the pixels said nothing.
	Costs []Priced
}

// Contradiction is what the pixels say in place of what was said. It is also
// the error where what was said cannot be read at all.
type Contradiction struct {
	// Truth keeps whatever was said and is not denied.
	Truth Reading
	// Wrong lists what was denied, as the properties that mend it: "width=1456".
	Wrong []string
}

// Error ends with all the properties that read the file rightly.
func (c *Contradiction) Error() string {
	return fmt.Sprintf("the pixels say %s. Set %s", strings.Join(c.Wrong, " "), c.Truth.Properties())
}

// SwapColours returns the format with red and blue the other way round.
func SwapColours(format unpack.Format) unpack.Format {
	format.Order = unpack.Crop{Left: 1, Top: 1}.Order(format.Order)
	return format
}
