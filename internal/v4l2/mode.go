package v4l2

import (
	"fmt"

	"bayerunpack/unpack"
)

// Mode is a device's format and frame size.
type Mode struct {
	FourCC                FourCC
	Width, Height, Stride int
}

func (m Mode) String() string { return fmt.Sprintf("%v %dx%d", m.FourCC, m.Width, m.Height) }

// Frame returns the frames of a raw mode.
func (m Mode) Frame() unpack.Frame {
	format, _ := m.FourCC.Format()
	return unpack.Frame{Format: format, Width: m.Width, Height: m.Height, Stride: m.Stride}
}

func (m Mode) isLike(other Mode) bool {
	m.Stride = other.Stride
	return m == other
}

// CurrentMode asks a descriptor that someone else owns for its true mode.
func CurrentMode(fd int) (Mode, error) {
	n, err := captureNode(fd)
	if err != nil {
		return Mode{}, err
	}
	format, err := n.format()
	return n.modeOf(format), err
}

func (n node) format() (nodeFormat, error) {
	format := nodeFormat{bufferType: n.bufferType}
	err := ioctl(n.fd, vidiocGetFormat, &format)
	return format, err
}

// fieldsOf finds what single- and multi-planar formats keep in each other's place.
func (n node) fieldsOf(format *nodeFormat) (stride, colourSpace *uint32) {
	if n.isMultiPlanar() {
		return &format.spaceOrStride, &format.strideOrSpace
	}
	return &format.strideOrSpace, &format.spaceOrStride
}

func (n node) modeOf(format nodeFormat) Mode {
	stride, _ := n.fieldsOf(&format)
	return Mode{format.fourCC, int(format.width), int(format.height), int(*stride)}
}

// setMode returns what the driver made of a mode. It leaves a node that has the
// mode already alone, and so keeps a stride set from outside. A colour space of
// 0 is any.
func (n node) setMode(wanted Mode, colourSpace uint32) (Mode, error) {
	format, err := n.format()
	if err != nil {
		return Mode{}, err
	}
	_, space := n.fieldsOf(&format)
	if !n.modeOf(format).isLike(wanted) {
		format = nodeFormat{
			bufferType: n.bufferType, field: fieldNone,
			width: uint32(wanted.Width), height: uint32(wanted.Height), fourCC: wanted.FourCC,
		}
	} else if colourSpace == 0 || colourSpace == *space {
		return n.modeOf(format), nil
	}
	*space = colourSpace
	err = ioctl(n.fd, vidiocSetFormat, &format)
	return n.modeOf(format), err
}

// fourCCs lists the node's formats: for a bus code other than 0, those that
// carry it, if the driver can tell.
func (n node) fourCCs(busCode uint32) (codes []FourCC) {
	for _, entry := range enumerate(n.fd, vidiocEnumFormat, func(index uint32) formatEntry {
		return formatEntry{index: index, bufferType: n.bufferType, busCode: busCode}
	}) {
		codes = append(codes, entry.fourCC)
	}
	return codes
}

// Span is a range of widths or heights.
type Span struct{ Least, Most, Step int }

func newSpan(least, most, step uint32) Span {
	clamp := func(n uint32) int { return int(min(max(n, 1), unpack.MaxSide)) }
	return Span{clamp(least), clamp(most), clamp(step)}
}

// Sizes is a range of frame sizes.
type Sizes struct{ Width, Height Span }

func oneSize(width, height int) Sizes { return Sizes{Span{width, width, 1}, Span{height, height, 1}} }

// anySize is for a driver that lists none.
var anySize = Sizes{Span{1, unpack.MaxSide, 1}, Span{1, unpack.MaxSide, 1}}

func (s Sizes) nearest(width, height int) Sizes {
	return oneSize(min(max(width, s.Width.Least), s.Width.Most), min(max(height, s.Height.Least), s.Height.Most))
}

func (s Sizes) area() int { return s.Width.Most * s.Height.Most }

func (s Sizes) isOne() bool { return s.Width.Least == s.Width.Most && s.Height.Least == s.Height.Most }

func (s Sizes) String() string {
	if s == anySize {
		return "in sizes that it does not list"
	} else if s.isOne() {
		return fmt.Sprintf("%dx%d", s.Width.Least, s.Height.Least)
	}
	return fmt.Sprintf("%dx%d to %dx%d", s.Width.Least, s.Height.Least, s.Width.Most, s.Height.Most)
}

// sizes lists a format's sizes.
func (n node) sizes(code FourCC) (sizes []Sizes) {
	for _, entry := range enumerate(n.fd, vidiocEnumFrameSizes, func(index uint32) sizeEntry {
		return sizeEntry{index: index, fourCC: code}
	}) {
		w, h := entry.widths, entry.heights
		if entry.kind != discreteSize {
			return []Sizes{{newSpan(w[0], w[1], w[2]), newSpan(h[0], h[1], h[2])}}
		}
		sizes = append(sizes, Sizes{newSpan(w[0], w[0], 1), newSpan(w[1], w[1], 1)})
	}
	if len(sizes) == 0 {
		return []Sizes{anySize}
	}
	return sizes
}
