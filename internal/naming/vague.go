package naming

import (
	"fmt"
	"slices"
	"strings"

	"bayerunpack/unpack"
)

var (
	likelyOrders   = []unpack.Order{unpack.RGGB, unpack.BGGR, unpack.GRBG, unpack.GBRG, unpack.Mono}
	likelyPackings = []unpack.Packing{
		unpack.Byte, unpack.CSI2, unpack.LittleEndian, unpack.LSB, unpack.IPU3, unpack.MSB, unpack.GigE, unpack.BigEndian,
	}
	// Receivers also move samples up a word, and a Pi 5 then compresses them.
	widenings = []unpack.Format{
		{Depth: 16, Packing: unpack.LittleEndian}, {Depth: 14, Packing: unpack.LittleEndian},
		{Depth: 16, Packing: unpack.BigEndian}, {Depth: 16, Packing: unpack.Comp1},
	}
)

// addVagueNames adds the names that leave the order or the packing open.
func (t nameTable) addVagueNames() {
	for depth := 8; depth <= 16; depth += 2 {
		layouts := layoutsForSensor(depth)
		t.add(fmt.Sprint("RAW", depth), inOrders(layouts, likelyOrders...)...)
		for _, order := range likelyOrders {
			t.add(fmt.Sprint(kernelName(order, depth), "_1X", depth), inOrders(layouts, order)...)
		}
	}
	for _, format := range unpack.Formats() {
		if suffix, ok := strings.CutPrefix(format.String(), "mono"); ok && suffix != "" {
			anyOrder := inOrders([]unpack.Format{format}, likelyOrders...)
			t.add(suffix, anyOrder...)
			if format.Packing == unpack.CSI2 {
				t.add("RAW"+strings.ToUpper(suffix), anyOrder...)
			}
		}
	}
	// The Imaging Source's two GStreamer sources disagree on this one.
	t.add("GRAY12p", unpack.Format{Order: unpack.Mono, Depth: 12, Packing: unpack.GigE},
		unpack.Format{Order: unpack.Mono, Depth: 12, Packing: unpack.LSB})
}

// layoutsForSensor returns the ways in which samples of a depth reach memory.
func layoutsForSensor(depth int) []unpack.Format {
	var layouts []unpack.Format
	for _, packing := range likelyPackings {
		if layout := (unpack.Format{Depth: depth, Packing: packing}); layout.RowBytes(1) > 0 {
			layouts = append(layouts, layout)
		}
	}
	for _, wider := range widenings {
		if depth > 8 && wider.Depth >= depth && !slices.Contains(layouts, wider) {
			layouts = append(layouts, wider)
		}
	}
	return layouts
}

func inOrders(layouts []unpack.Format, orders ...unpack.Order) []unpack.Format {
	var formats []unpack.Format
	for _, format := range layouts {
		for _, format.Order = range orders {
			formats = append(formats, format)
		}
	}
	return formats
}

// whatIsOpen ends a sentence about a vague name. It lists the choices at the
// name's own depth.
func whatIsOpen(formats []unpack.Format) string {
	var orders, packings []string
	for _, format := range formats {
		if format.Depth != formats[0].Depth {
			continue
		}
		if format.Packing == formats[0].Packing {
			orders = append(orders, format.String())
		}
		if format.Order == formats[0].Order {
			packings = append(packings, format.String())
		}
	}
	switch {
	case len(orders) == 1:
		return "leaves the packing open: choose one of " + strings.Join(packings, ", ")
	case len(packings) == 1:
		return "leaves the order open: choose one of " + strings.Join(orders, ", ")
	}
	return fmt.Sprintf("leaves the order and the packing open: the likeliest are %s, and the packings are as in %s",
		strings.Join(orders, ", "), strings.Join(packings, ", "))
}
