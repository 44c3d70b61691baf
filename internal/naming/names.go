// Package naming maps formats to and from the names that caps, users and other
// tools give them, and ranks them for negotiation. It is plain Go.
package naming

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// Examples says which names a format property takes.
const Examples = "a caps name (rggb10p), a V4L2 fourcc (pRAA), or a name from libcamera (SRGGB10_CSI2P), " +
	"V4L2 (SRGGB10P), GenICam (BayerRG12p) or FFmpeg (bayer_rggb8)"

// kernelName is how V4L2's headers start the names of an order and a depth.
func kernelName(order unpack.Order, depth int) string {
	if order == unpack.Mono {
		return fmt.Sprint("Y", depth)
	}
	return fmt.Sprint("S", strings.ToUpper(order.String()), depth)
}

// toolNames returns what libcamera, V4L2's headers, GenICam and FFmpeg call a format.
func toolNames(f unpack.Format) []string {
	order, kernel := strings.ToUpper(f.Order.String()), kernelName(f.Order, f.Depth)
	libcamera, genICam, ffmpeg := kernel, fmt.Sprint("Bayer", order[:2], f.Depth), "bayer_"+orderAndDepth(f)
	if f.Order == unpack.Mono {
		libcamera, genICam, ffmpeg = fmt.Sprint("R", f.Depth), fmt.Sprint("Mono", f.Depth), fmt.Sprint("gray", f.Depth)
	}
	switch f.Packing {
	case unpack.Byte:
		return []string{libcamera, kernel, genICam, ffmpeg, orderAndDepth(f)}
	case unpack.LittleEndian:
		return []string{libcamera, kernel, genICam, ffmpeg, ffmpeg + "le", orderAndDepth(f)}
	case unpack.BigEndian:
		return []string{kernel + "_BE", ffmpeg + "be"}
	case unpack.CSI2:
		return []string{libcamera + "_CSI2P", kernel + "P"}
	case unpack.LSB:
		return []string{genICam + "p"}
	case unpack.GigE:
		return []string{genICam + "Packed"}
	case unpack.IPU3:
		return []string{libcamera + "_IPU3", "IPU3_" + kernel}
	case unpack.Comp1:
		return []string{order + "_PISP_COMP1", order + "16_PISP_COMP1", "PISP_COMP1_" + order}
	}
	return nil
}

// loneNames follow no pattern.
var loneNames = map[string]unpack.Format{
	"gray":     {Order: unpack.Mono, Depth: 8},
	"grey":     {Order: unpack.Mono, Depth: 8},
	"Y10BPACK": {Order: unpack.Mono, Depth: 10, Packing: unpack.MSB},
}

// nameTable maps a name to the formats that it allows, the likeliest first.
type nameTable struct {
	exact, lowerCase map[string][]unpack.Format
}

func (t nameTable) add(name string, formats ...unpack.Format) {
	t.exact[name], t.lowerCase[strings.ToLower(name)] = formats, formats
}

var userNames = sync.OnceValue(func() nameTable {
	table := nameTable{map[string][]unpack.Format{}, map[string][]unpack.Format{}}
	table.addVagueNames()
	for name, format := range loneNames {
		table.add(name, format)
	}
	for _, format := range unpack.Formats() {
		for _, name := range toolNames(format) {
			table.add(name, format)
		}
		if suffix, ok := vendorSuffix(format); ok && format.Order == unpack.Mono {
			table.add(fmt.Sprint("GRAY", format.Depth, suffix), format)
		}
	}
	// Ours come last, so that only GenICam's own spelling, Mono12p, takes the
	// meaning of mono12p away.
	for _, input := range inputs() {
		table.add(input.Name.Format, input.Format)
	}
	for _, raw := range v4l2.RawFormats() {
		table.exact[raw.FourCC.String()] = []unpack.Format{raw.Format}
	}
	return table
})

// bareName drops the prefixes of C headers, and the colour space that libcamera
// prints after a format.
func bareName(name string) string {
	name = strings.TrimSpace(name)
	for _, prefix := range []string{"V4L2_PIX_FMT_", "MEDIA_BUS_FMT_", "AV_PIX_FMT_"} {
		name = strings.TrimPrefix(name, prefix)
	}
	if format, space, _ := strings.Cut(name, "/"); strings.EqualFold(space, "RAW") {
		return format
	}
	return name
}

// ParseUserFormats returns every format that a user's name allows, the likeliest
// first. That is one for a name that says everything, and several for one such
// as SRGGB10_1X10 or RAW10. Letter case matters only for a fourcc.
func ParseUserFormats(name string) ([]unpack.Format, error) {
	table, bare := userNames(), bareName(name)
	formats, ok := table.exact[bare]
	if !ok {
		formats, ok = table.lowerCase[strings.ToLower(bare)]
	}
	if !ok {
		return nil, fmt.Errorf("unknown format %q; %s", name, table.suggest(bare))
	}
	return slices.Clone(formats), nil
}

// ParseUserName reads a name that must say everything: a caps name, a V4L2
// fourcc, or a name from libcamera, V4L2, GenICam or FFmpeg.
func ParseUserName(name string) (unpack.Format, error) {
	formats, err := ParseUserFormats(name)
	if err != nil {
		return unpack.Format{}, err
	}
	if len(formats) > 1 {
		return unpack.Format{}, fmt.Errorf("the format %q %s", name, whatIsOpen(formats))
	}
	return formats[0], nil
}
