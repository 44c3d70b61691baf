package unpack

import (
	"fmt"
	"strconv"
	"strings"
)

// Order is the colours of a frame's top-left 2x2 block, row by row.
type Order uint8

// The four Bayer orders, and Mono for a sensor without a colour filter.
const (
	BGGR Order = iota
	GBRG
	GRBG
	RGGB
	Mono
)

var orderNames = [...]string{BGGR: "bggr", GBRG: "gbrg", GRBG: "grbg", RGGB: "rggb", Mono: "mono"}

// String returns the order as it starts a format's name, such as "rggb".
func (o Order) String() string {
	if int(o) >= len(orderNames) {
		return fmt.Sprintf("Order(%d)", uint8(o))
	}
	return orderNames[o]
}

// Packing is the way samples are laid out in a row's bytes.
type Packing uint8

// The packings, each with its depths and the suffix that it gives a name.
const (
	Byte         Packing = iota // 8 bits, no suffix: one byte a sample
	LittleEndian                // 10 to 16 bits, "le": the low bits of a 16-bit word
	BigEndian                   // 10 to 16 bits, "be": the same, high byte first
	CSI2                        // 10 to 14 bits, "p": MIPI CSI-2 RAW10, RAW12, RAW14
	LSB                         // 10 to 14 bits, "lsb": a little-endian bit stream
	GigE                        // 10 or 12 bits, "gige": GigE Vision, two samples in three bytes
	IPU3                        // 10 bits, "ipu3": 25 samples in 32 bytes
	Comp1                       // 16 bits, "comp1": PiSP compression mode 1, which is lossy
	MSB                         // 10 to 14 bits, "msb": a big-endian bit stream, as in DNG files
)

// Format says what a frame's bytes mean. Formats lists the valid ones.
type Format struct {
	Order   Order
	Depth   int // bits a sample
	Packing Packing
}

// Formats returns every format that this package reads.
func Formats() []Format {
	formats := make([]Format, 0, len(orderNames)*len(layouts))
	for order := range orderNames {
		for i := range layouts {
			formats = append(formats, Format{Order(order), layouts[i].depth, layouts[i].packing})
		}
	}
	return formats
}

// ParseFormat is the inverse of Format.String. Letter case does not matter.
func ParseFormat(name string) (Format, error) {
	for _, format := range Formats() {
		if strings.EqualFold(name, format.String()) {
			return format, nil
		}
	}
	return Format{}, fmt.Errorf("unknown format %q: a name is an order, a depth and a layout, as in rggb10p", name)
}

// String returns the format's name, such as "rggb10p", or "rggb" for 8 bits.
func (f Format) String() string {
	l := f.layout()
	switch {
	case l == nil:
		return fmt.Sprintf("Format(%v, %d bits, packing %d)", f.Order, f.Depth, f.Packing)
	case l.packing == Byte:
		return f.Order.String()
	}
	return f.Order.String() + strconv.Itoa(l.depth) + l.suffix
}

// RowBytes returns the bytes in an unpadded row of width samples. It is 0 for
// an invalid format, or a width outside 1 to MaxSide.
func (f Format) RowBytes(width int) int {
	l := f.layout()
	if l == nil || width < 1 || width > MaxSide {
		return 0
	}
	return l.rowBytes(width)
}

// layout returns nil for an invalid format.
func (f Format) layout() *layout {
	for i := range layouts {
		if l := &layouts[i]; f.Order <= Mono && l.depth == f.Depth && l.packing == f.Packing {
			return l
		}
	}
	return nil
}
