package parse

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/header"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// openDescribed takes what a header leaves open from the user, else from the pixels.
func (t told) openDescribed(v view, h header.Header) (opening, error) {
	known, denied := t.within(h)
	o := opening{header: h, isClear: true}
	o.FileOffset, o.FrameSize = h.Start, h.StoredSize()+h.Gap
	o.Frame = unpack.Frame{Format: known.Formats[0], Width: known.Width, Height: known.Height, Stride: h.Stride}
	o.Frame.Width = cmp.Or(o.Frame.Width, widest(o.Frame.Format, h.Stride))
	if len(denied) > 0 {
		o.warning = gstbridge.BadStream.Wrap(fmt.Errorf("the %s header says otherwise. Set %s", h.Kind, strings.Join(denied, " ")))
	}
	if err := o.Frame.Validate(); err != nil || o.Frame.Height > h.Height {
		return o, cmp.Or(o.warning, gstbridge.BadStream.Wrap(fmt.Errorf("the %s file's rows cannot be read: %w. Correct format or width", h.Kind, err)))
	}
	if m := h.Masked; m != (unpack.Crop{}) {
		o.found = fmt.Sprintf("the DNG file's edges saw no light. To cut them off, set downstream: crop-left=%d crop-right=%d crop-top=%d crop-bottom=%d",
			m.Left, m.Right, m.Top, m.Bottom)
	}
	// The cutter warns of a frame that is cut in two.
	if whole, rest := h.Count(v.length); o.warning == nil && whole < h.Frames && rest == 0 {
		o.warning = gstbridge.BadStream.Wrap(fmt.Errorf("the %s file is cut off: it holds %d of its %d frames", h.Kind, whole, h.Frames))
	}
	if len(denied) > 0 || len(h.Formats) == 1 {
		return o, nil
	}

	if err := v.await(h.Start + int64(h.StoredSize())); err != nil {
		return o, err
	}
	if h.Tiles != nil {
		v.ReaderAt, v.isWhole = h.Untiled(v.ReaderAt), true
	}
	answer, err := v.examine(h.Start, h.Held(v.length), known)
	isOpen := len(known.Formats) > 1 || known.Width == 0
	note := notes(answer, answer.Doubts...)
	if err == nil {
		o.Frame.Format, o.Frame.Width = answer.Frame.Format, answer.Frame.Width
	} else {
		errors.As(err, &answer.Contradiction)
		note = " (the pixels show no clear picture)"
	}
	// The header has the last word on all else.
	if c := answer.Contradiction; c != nil && t.warningOf(answer) != nil {
		if truth := c.Truth.Frame; len(t.Formats) > 0 && truth.Format != o.Frame.Format || h.Width == 0 && truth.Width != o.Frame.Width {
			o.warning = gstbridge.BadStream.Wrap(fmt.Errorf("the pixels of the %s file say otherwise. Set format=%v width=%d", h.Kind, truth.Format, truth.Width))
		}
	}
	o.warning = cmp.Or(o.warning, strangeMosaic(answer))
	if isOpen {
		o.found = fmt.Sprintf("found in the %s file%s: format=%v width=%d height=%d", h.Kind, note, o.Frame.Format, o.Frame.Width, o.Frame.Height)
	}
	return o, nil
}

// within returns what is known of the frames behind a header, and the header's
// word for each property that it denies. The user's word wins.
func (t told) within(h header.Header) (known probe.Known, denied []string) {
	known = probe.Known{
		Formats: h.Formats, Width: cmp.Or(t.Width, h.Width), Height: cmp.Or(t.Height, h.Height),
		Stride: h.Stride, FrameSize: h.FrameSize(), NoHeader: true,
	}
	plain := h.Formats[0]
	if len(t.Formats) > 0 {
		known.Formats = h.Allowed(t.Formats)
		if len(known.Formats) == 0 {
			known.Formats = t.Formats[:1]
			if len(h.Formats) > 1 {
				plain.Order = t.Formats[0].Order
			}
			denied = append(denied, fmt.Sprint("format=", plain))
		}
	}
	// An array's columns may end in padding.
	if h.Width > 0 && (known.Width > h.Width || known.Width < h.Width && h.Kind != header.NPY) {
		denied = append(denied, fmt.Sprint("width=", h.Width))
	}
	if known.Height != h.Height {
		denied = append(denied, fmt.Sprint("height=", h.Height))
	}
	if t.Stride != 0 && t.Stride != h.Stride {
		denied = append(denied, fmt.Sprint("stride=", h.Stride))
	}
	return known, denied
}

// widest returns the most pixels that a row of so many bytes holds.
func widest(format unpack.Format, stride int) int {
	return sort.Search(unpack.MaxSide, func(width int) bool { return format.RowBytes(width+1) > stride })
}

// followHeader reads a later header of the same stream. Frames of the same shape keep
// the format that was found, so that it cannot waver with the scene.
func (t told) followHeader(v view, last opening) (opening, error) {
	h, err := readHeader(v, maxHeld)
	// A DNG's previews may have TIFF headers of their own.
	if errors.As(err, new(*header.ForeignError)) || !isWait(err) && last.header.Kind == header.DNG && h.Kind == header.TIFF {
		err = header.ErrNone
	}
	if err != nil {
		return opening{}, err
	}
	if was := last.header; h.Width != was.Width || h.Height != was.Height || h.Stride != was.Stride || !slices.Equal(h.Formats, was.Formats) {
		return t.openDescribed(v, h)
	}
	last.header, last.FileOffset, last.FrameSize = h, h.Start, h.StoredSize()+h.Gap
	return last, nil
}
