// Package v4l2 reads raw frames from Video4Linux2 capture devices.
package v4l2

import (
	"encoding/binary"
	"strings"

	"bayerunpack/unpack"
)

// FourCC is a V4L2 pixel format.
type FourCC uint32

const bigEndianFlag = 1 << 31

// fourCCNames has a column for each order: BGGR, GBRG, GRBG, RGGB and mono.
// At each depth, packed formats come first.
var fourCCNames = []struct {
	depth   int
	packing unpack.Packing
	names   [5]string
}{
	{8, unpack.Byte, [...]string{"BA81", "GBRG", "GRBG", "RGGB", "GREY"}},
	{10, unpack.CSI2, [...]string{"pBAA", "pGAA", "pgAA", "pRAA", "Y10P"}},
	{12, unpack.CSI2, [...]string{"pBCC", "pGCC", "pgCC", "pRCC", "Y12P"}},
	{14, unpack.CSI2, [...]string{"pBEE", "pGEE", "pgEE", "pREE", "Y14P"}},
	{10, unpack.IPU3, [...]string{"ip3b", "ip3g", "ip3G", "ip3r", "ip3y"}},
	{10, unpack.MSB, [...]string{"", "", "", "", "Y10B"}},
	{10, unpack.LittleEndian, [...]string{"BG10", "GB10", "BA10", "RG10", "Y10"}},
	{12, unpack.LittleEndian, [...]string{"BG12", "GB12", "BA12", "RG12", "Y12"}},
	{14, unpack.LittleEndian, [...]string{"BG14", "GB14", "GR14", "RG14", "Y14"}},
	{16, unpack.LittleEndian, [...]string{"BYR2", "GB16", "GR16", "RG16", "Y16"}},
	{16, unpack.BigEndian, [...]string{"", "", "", "", "Y16-BE"}},
	{16, unpack.Comp1, [...]string{"PC1B", "PC1g", "PC1G", "PC1R", "PC1M"}},
}

// RawFormat is a format that V4L2 has a code for.
type RawFormat struct {
	FourCC FourCC
	Format unpack.Format
	// Bits is the bits of a sample that the sensor fills: the format's depth,
	// but for Y012, whose 12 lie at the top of a mono16le word.
	Bits int
}

// RawFormats returns every format that V4L2 has a code for.
func RawFormats() []RawFormat {
	var formats []RawFormat
	for _, row := range fourCCNames {
		for order, name := range row.names {
			if name != "" {
				formats = append(formats, RawFormat{parseFourCC(name),
					unpack.Format{Order: unpack.Order(order), Depth: row.depth, Packing: row.packing}, row.depth})
			}
		}
	}
	return append(formats, RawFormat{parseFourCC("Y012"), unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.LittleEndian}, 12})
}

func parseFourCC(name string) FourCC {
	letters, bigEndian := strings.CutSuffix(name, "-BE")
	code := FourCC(binary.LittleEndian.Uint32([]byte(letters + " ")))
	if bigEndian {
		code |= bigEndianFlag
	}
	return code
}

// String returns the code as v4l2-ctl prints it, less any trailing space.
func (c FourCC) String() string {
	name := strings.TrimRight(string(binary.LittleEndian.AppendUint32(nil, uint32(c&^bigEndianFlag))), " ")
	if c&bigEndianFlag != 0 {
		name += "-BE"
	}
	return name
}

// Format returns the raw format that the code stands for, if it is one.
func (c FourCC) Format() (unpack.Format, bool) {
	for _, raw := range RawFormats() {
		if raw.FourCC == c {
			return raw.Format, true
		}
	}
	return unpack.Format{}, false
}

// FourCCOf returns the usual code of a format, if it has one. A device may have
// another: see Y012 in RawFormats.
func FourCCOf(format unpack.Format) (FourCC, bool) {
	for _, raw := range RawFormats() {
		if raw.Format == format {
			return raw.FourCC, true
		}
	}
	return 0, false
}
