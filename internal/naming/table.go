package naming

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"bayerunpack/unpack"
)

// The media types of our caps.
const (
	Bayer = "video/x-bayer"
	Video = "video/x-raw"
)

// MediaTypes lists both, in the order of our pad templates.
var MediaTypes = []string{Bayer, Video}

// Name is the media type and the format field of some caps.
type Name struct {
	MediaType, Format string
}

// Entry is a name and the format that it means.
type Entry struct {
	Name   Name
	Format unpack.Format
}

// Table is what one pad takes.
type Table []Entry

// Lookup returns the format of a name.
func (t Table) Lookup(name Name) (unpack.Format, bool) {
	for _, entry := range t {
		if entry.Name == name {
			return entry.Format, true
		}
	}
	return unpack.Format{}, false
}

// Where returns the entries that keep accepts.
func (t Table) Where(keep func(Entry) bool) Table {
	return slices.DeleteFunc(slices.Clone(t), func(entry Entry) bool { return !keep(entry) })
}

// Formats returns the format fields of one media type, in order.
func (t Table) Formats(mediaType string) []string {
	var formats []string
	for _, entry := range t {
		if entry.Name.MediaType == mediaType {
			formats = append(formats, entry.Name.Format)
		}
	}
	return formats
}

// Template returns caps that allow the table's formats. It leaves the size open,
// so that a frame over the limit gets an error that names it, and not a bare
// not-negotiated.
func (t Table) Template() string {
	var structures []string
	for _, mediaType := range MediaTypes {
		if formats := t.Formats(mediaType); len(formats) > 0 {
			structures = append(structures, Template(mediaType, formats))
		}
	}
	return strings.Join(structures, "; ")
}

// Template returns caps that allow some formats of one media type.
func Template(mediaType string, formats []string) string {
	return fmt.Sprintf("%s, format=(string){ %s }, width=(int)[ 1, max ], height=(int)[ 1, max ], framerate=(fraction)[ 0, max ]",
		mediaType, strings.Join(formats, ", "))
}

// FrameCaps describes frames at num/den a second to bayerunpack.
func FrameCaps(frame unpack.Frame, num, den int) string {
	return fmt.Sprintf("%s, format=(string)%v, width=(int)%d, height=(int)%d, framerate=(fraction)%d/%d, stride=(int)%d",
		Bayer, frame.Format, frame.Width, frame.Height, num, den, frame.Stride)
}

// Own returns every format under its own name, which is under video/x-bayer for
// mono too.
func Own() Table {
	var table Table
	for _, format := range unpack.Formats() {
		table = append(table, Entry{Name{Bayer, format.String()}, format})
	}
	return table
}

var grey = Table{
	{Name{Video, "GRAY8"}, unpack.Format{Order: unpack.Mono, Depth: 8}},
	{Name{Video, "GRAY16_LE"}, unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.LittleEndian}},
	{Name{Video, "GRAY16_BE"}, unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.BigEndian}},
}

func orderAndDepth(format unpack.Format) string {
	return format.Order.String() + strconv.Itoa(format.Depth)
}

// vendorSuffix returns what follows the depth in tiscamera's name for a format.
func vendorSuffix(format unpack.Format) (string, bool) {
	suffix, ok := map[unpack.Packing]string{unpack.LittleEndian: "", unpack.CSI2: "m", unpack.LSB: "sp"}[format.Packing]
	return suffix, ok && format.Depth != 14
}

var inputs = sync.OnceValue(func() Table {
	table := append(Own(), grey...)
	for _, format := range unpack.Formats() {
		if suffix, ok := vendorSuffix(format); ok && format.Order != unpack.Mono {
			table = append(table, Entry{Name{Bayer, orderAndDepth(format) + suffix}, format})
		}
	}
	return table
})

// Inputs returns every name that bayerunpack reads, other vendors' included.
// The caller must not change it.
func Inputs() Table { return inputs() }

// Disguises are the video/x-raw formats that some cameras give to raw words. They
// say nothing of the samples, so only a user's word makes them readable.
var Disguises = []string{"YUY2", "UYVY"}

// Disguised is all that is known of those: two bytes a pixel, and no order.
var Disguised = unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.LittleEndian}

// Unpacked returns the formats that GStreamer's own elements know.
func Unpacked() Table {
	bayer := Own().Where(func(entry Entry) bool { return entry.Format.Order != unpack.Mono && isUnpacked(entry.Format) })
	return append(bayer, grey[:2]...)
}

// Packed returns the lossless packed formats.
func Packed() Table {
	return Own().Where(func(entry Entry) bool { return !isUnpacked(entry.Format) && entry.Format.Packing != unpack.Comp1 })
}

func isUnpacked(format unpack.Format) bool {
	return format.Packing == unpack.Byte || format.Packing == unpack.LittleEndian || format.Packing == unpack.BigEndian
}

// DefaultStride returns the stride that other elements assume of a frame.
func DefaultStride(format unpack.Format, width int) int {
	switch {
	case !isUnpacked(format):
		return format.RowBytes(width)
	case format.Order == unpack.Mono:
		return (format.RowBytes(width) + 3) &^ 3
	}
	return format.RowBytes((width + 3) &^ 3)
}

// VendorFields are caps fields that describe only the input's bytes.
var VendorFields = []string{"bpp", "stride", "endianness"}

// Claim is what fixed input caps say, with the vendor fields as text.
type Claim struct {
	Name            Name
	BPP, Endianness string
}

// Format returns the format that the caps claim.
func (c Claim) Format() (unpack.Format, error) {
	format, ok := inputs().Lookup(c.Name)
	switch {
	case slices.Contains(Disguises, c.Name.Format):
		return Disguised, fmt.Errorf("the caps say %s, which is no raw format", c.Name.Format)
	case !ok:
		return format, fmt.Errorf("unknown format %q in %s caps", c.Name.Format, c.Name.MediaType)
	}
	// A name that states its layout, as ours do, needs no more.
	isVague := c.Name.MediaType == Bayer && (format.Depth == 8 || c.Name.Format == format.Order.String()+"16")
	if !isVague {
		return format, nil
	}
	if c.BPP != "" && c.BPP != strconv.Itoa(format.Depth) {
		depth, _ := strconv.Atoi(c.BPP)
		switch {
		case format.Depth == 8 && depth == 16:
			format.Packing = unpack.LittleEndian
		case format.Depth == 8:
			format.Packing = unpack.CSI2
		}
		format.Depth = depth
	}
	if c.Endianness == "4321" && format.Packing == unpack.LittleEndian {
		format.Packing = unpack.BigEndian
	}
	if !slices.Contains(unpack.Formats(), format) {
		return format, fmt.Errorf("the caps give format=%s with bpp=%s, which is no known layout", c.Name.Format, c.BPP)
	}
	return format, nil
}
