// Package naming maps formats to and from the names that caps, users and other
// tools give them, and ranks them for negotiation. It is plain Go.
package naming

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/agnivade/levenshtein"

	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// Examples says which names a format property takes.
const Examples = "a caps name (rggb10p), a V4L2 fourcc (pRAA), or a name from libcamera (SRGGB10_CSI2P), " +
	"V4L2 (SRGGB10P) or GenICam (BayerRG12p)"

// toolNames returns what libcamera, V4L2's headers and GenICam call a format.
func toolNames(f unpack.Format) []string {
	order := strings.ToUpper(f.Order.String())
	libcamera, kernel, genICam := fmt.Sprint("S", order, f.Depth), fmt.Sprint("S", order, f.Depth), fmt.Sprint("Bayer", order[:2], f.Depth)
	if f.Order == unpack.Mono {
		libcamera, kernel, genICam = fmt.Sprint("R", f.Depth), fmt.Sprint("Y", f.Depth), fmt.Sprint("Mono", f.Depth)
	}
	switch f.Packing {
	case unpack.Byte, unpack.LittleEndian:
		return []string{libcamera, kernel, genICam, orderAndDepth(f)}
	case unpack.BigEndian:
		return []string{kernel + "_BE"}
	case unpack.CSI2:
		return []string{libcamera + "_CSI2P", kernel + "P"}
	case unpack.LSB:
		return []string{genICam + "p"}
	case unpack.GigE:
		return []string{genICam + "Packed"}
	case unpack.IPU3:
		return []string{libcamera + "_IPU3", "IPU3_" + kernel}
	case unpack.Comp1:
		return []string{order + "_PISP_COMP1", "PISP_COMP1_" + order}
	}
	return nil
}

type nameTable struct {
	exact, lowerCase map[string]unpack.Format
}

var userNames = sync.OnceValue(func() nameTable {
	table := nameTable{map[string]unpack.Format{}, map[string]unpack.Format{}}
	add := func(name string, format unpack.Format) {
		table.exact[name], table.lowerCase[strings.ToLower(name)] = format, format
	}
	for _, format := range unpack.Formats() {
		for _, name := range toolNames(format) {
			add(name, format)
		}
	}
	// Ours come last, so that only GenICam's own spelling, Mono12p, takes the
	// meaning of mono12p away.
	for _, input := range inputs() {
		add(input.Name.Format, input.Format)
	}
	for _, raw := range v4l2.RawFormats() {
		table.exact[raw.FourCC.String()] = raw.Format
	}
	return table
})

// ParseUserName reads a format property: a caps name, a V4L2 fourcc, or a name
// from libcamera, V4L2 or GenICam. Letter case matters only for a fourcc.
func ParseUserName(name string) (unpack.Format, error) {
	table, bare := userNames(), strings.TrimPrefix(strings.TrimSpace(name), "V4L2_PIX_FMT_")
	if format, ok := table.exact[bare]; ok {
		return format, nil
	}
	if format, ok := table.lowerCase[strings.ToLower(bare)]; ok {
		return format, nil
	}
	return unpack.Format{}, fmt.Errorf("unknown format %q; the nearest known names are %s",
		name, strings.Join(nearest(bare, table), ", "))
}

func nearest(name string, table nameTable) []string {
	const longest, suggestions = 64, 4
	name = name[:min(len(name), longest)]
	distances := map[string]int{}
	for known := range table.exact {
		// Letter case only breaks ties.
		distances[known] = longest*levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(known)) +
			levenshtein.ComputeDistance(name, known)
	}
	return slices.SortedFunc(maps.Keys(distances), func(a, b string) int {
		return cmp.Or(distances[a]-distances[b], strings.Compare(a, b))
	})[:suggestions]
}
