package probe

import (
	"encoding/binary"
	"math/bits"

	"bayerunpack/unpack"
)

// DropsBits reports whether a format leaves out bits that a deeper one of its packing reads.
func DropsBits(format unpack.Format) bool { return widest(format) != format }

// Wider returns the shallowest format of a frame's packing that drops no bit which is set
// in its rows, and whether that is deeper than the frame's own. It reads every row that data holds.
func Wider(frame unpack.Frame, data []byte) (unpack.Format, bool) {
	format, row := frame.Format, rowBytes(frame)
	if !DropsBits(format) {
		return format, false
	}
	stride := max(frame.Stride, row)
	for y, at := 0, frame.Offset; y < frame.Height && at+row <= len(data); y, at = y+1, at+stride {
		format.Depth = max(format.Depth, depthOfRow(format.Packing, data[at:at+row]))
	}
	return format, format != frame.Format
}

func depthOfRow(packing unpack.Packing, row []byte) int {
	if packing == unpack.GigE {
		for i := 1; i < len(row); i += 3 {
			if row[i]&gigeSpareBits != 0 {
				return 12
			}
		}
		return 10
	}
	var four uint64
	for ; len(row) >= 8; row = row[8:] {
		four |= binary.LittleEndian.Uint64(row)
	}
	set := uint16(four | four>>16 | four>>32 | four>>48)
	for ; len(row) >= 2; row = row[2:] {
		set |= binary.LittleEndian.Uint16(row)
	}
	if packing == unpack.BigEndian {
		set = bits.ReverseBytes16(set)
	}
	return (bits.Len16(set) + 1) &^ 1
}

// gigeSpareBits are those of a group's middle byte that 10gige leaves out.
const gigeSpareBits = 0xcc
