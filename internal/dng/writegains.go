package dng

import (
	"encoding/binary"
	"math"

	"bayerunpack/unpack"
)

// A GainMap's points lie evenly from one edge of the frame to the other.
const (
	GainMapColumns = 33
	GainMapRows    = 25
)

// GainMap is lens shading: red's, green's and blue's gain at each point. Mono uses green's.
type GainMap [GainMapRows][GainMapColumns][3]float64

const (
	gainMapOpcode, gainMapVersion = 9, 0x01030000
	// A reader that knows no opcodes may still open the file.
	optionalOpcode = 1
	// Its parameters are eleven integers, four doubles and the gains.
	gainMapBytes = 11*4 + 4*8 + GainMapRows*GainMapColumns*4
)

// pitch is the side of the block in which each place has an opcode of its own.
func (h *Header) pitch() int {
	if h.Format.Order == unpack.Mono {
		return 1
	}
	return 2
}

func (h *Header) opcodeBytes() int {
	if h.GainMap == nil {
		return 0
	}
	return 4 + h.pitch()*h.pitch()*(4*4+gainMapBytes)
}

// writeOpcodes fills room with an opcode list, which is big-endian in any file.
func (h *Header) writeOpcodes(room []byte) {
	list, pitch := room[:0], h.pitch()
	integers := func(values ...int) {
		for _, value := range values {
			list = binary.BigEndian.AppendUint32(list, uint32(value))
		}
	}
	integers(pitch * pitch)
	for place := range pitch * pitch {
		const firstPlane, planes = 0, 1
		integers(gainMapOpcode, gainMapVersion, optionalOpcode, gainMapBytes)
		integers(place/2, place%2, h.Height, h.Width, firstPlane, planes, pitch, pitch, GainMapRows, GainMapColumns)
		for _, spacingOrOrigin := range [...]float64{1.0 / (GainMapRows - 1), 1.0 / (GainMapColumns - 1), 0, 0} {
			list = binary.BigEndian.AppendUint64(list, math.Float64bits(spacingOrOrigin))
		}
		integers(planes)
		colour := byte(1)
		if h.Format.Order != unpack.Mono {
			colour = cfaPatterns[h.Format.Order][place]
		}
		for row := range h.GainMap {
			for _, gains := range &h.GainMap[row] {
				list = binary.BigEndian.AppendUint32(list, math.Float32bits(float32(gains[colour])))
			}
		}
	}
}
