package unpack

import "encoding/binary"

// This file is the formats' definitions as plain code, one sample at a time.
// The other kernels are tested against it.

// sampleFunc returns the i-th sample of the group that starts at group[0].
type sampleFunc func(l *layout, group []byte, i int) int

// sampleAt returns the x-th sample of a row.
func (s source) sampleAt(row []byte, x int) int {
	return s.withOffset(s.sample(s.layout, row[x/s.groupSamples*s.groupBytes:], x%s.groupSamples))
}

func (s source) withOffset(value int) int {
	return min(65535, value+s.offset)
}

func referenceKernel(from source, to target, _ int) kernel {
	return func(dst, src []byte, blocks int) {
		for x := range blocks * from.blockSamples() {
			value := from.sampleAt(src, x) << (16 - from.depth) >> (16 - to.depth)
			switch {
			case to.depth == 8:
				dst[x] = byte(value)
			case to.bigEndian:
				binary.BigEndian.PutUint16(dst[2*x:], uint16(value))
			default:
				binary.LittleEndian.PutUint16(dst[2*x:], uint16(value))
			}
		}
	}
}

// readBits returns count bits of b, read as one little-endian number.
func readBits(b []byte, first, count int) int {
	value := 0
	for i := range count {
		bit := first + i
		value |= int(b[bit/8]>>(bit%8)&1) << i
	}
	return value
}

func sampleByte(_ *layout, group []byte, _ int) int { return int(group[0]) }

func sampleWord(l *layout, group []byte, _ int) int {
	word := binary.LittleEndian.Uint16(group)
	if l.packing == BigEndian {
		word = binary.BigEndian.Uint16(group)
	}
	return int(word) & (1<<l.depth - 1)
}

func sampleCSI2(l *layout, group []byte, i int) int {
	lowBits := l.depth - 8
	return int(group[i])<<lowBits | readBits(group[l.groupSamples:], lowBits*i, lowBits)
}

func sampleGigE(l *layout, group []byte, i int) int {
	lowBits := l.depth - 8
	return int(group[2*i])<<lowBits | readBits(group[1:], 4*i, lowBits)
}

func sampleBitStream(l *layout, group []byte, i int) int {
	return readBits(group, l.depth*i, l.depth)
}

func sampleMSB(l *layout, group []byte, i int) int {
	value := 0
	for bit := l.depth * i; bit < l.depth*(i+1); bit++ {
		value = value<<1 | int(group[bit/8]>>(7-bit%8)&1)
	}
	return value
}

// sampleComp1 reads one of two words, which hold the even and the odd samples.
func sampleComp1(_ *layout, group []byte, i int) int {
	word := binary.LittleEndian.Uint32(group[4*(i%2):])
	q0, q1, q2, q3 := comp1Codes(word)
	return comp1Value(word&3, [...]int{q0, q1, q2, q3}[i/2])
}

func comp1Codes(word uint32) (q0, q1, q2, q3 int) {
	mode := word & 3
	if mode == 3 {
		u, v := int(word>>2&32767), int(word>>17)
		return 16*(u/2816) + u&15, u >> 4 % 176, 16*(v/2816) + v&15, v >> 4 % 176
	}
	a, b, c, d := int(word>>2&511), int(word>>11&127), int(word>>18&127), int(word>>25)
	q1, q2 = a+max(0, 64-b), a+max(0, b-64)
	if mode == 2 && a >= 384 {
		q1, q2 = a, 384+b
	}
	floor1, floor2 := max(0, q1-64), max(0, q2-64)
	if mode == 2 {
		floor1, floor2 = min(floor1, 384), min(floor2, 384)
	}
	return floor1 + c, q1, q2, floor2 + d
}

// comp1Value lacks the offset, and may be over 65535.
func comp1Value(mode uint32, q int) int {
	switch {
	case mode == 0 && q < 320:
		return 16 * q
	case mode == 0:
		return 32 * (q - 160)
	case mode == 1:
		return 64 * q
	case mode == 2:
		return 128 * q
	case q < 94:
		return 256 * q
	}
	return 512 * (q - 47)
}
