package scene

import "encoding/binary"

// compress writes a row of 16comp1, each word in the finest mode that holds it.
func compress(row []byte, samples []uint16) {
	const offset = 2048
	for word := range len(row) / 4 {
		var values [4]int
		for i := range values {
			if x := word/2*8 + word%2 + 2*i; x < len(samples) {
				values[i] = max(int(samples[x])-offset, 0)
			}
		}
		binary.LittleEndian.PutUint32(row[4*word:], compressWord(values))
	}
}

func compressWord(values [4]int) uint32 {
	for mode := range 3 {
		q := quantise(values, mode)
		a, b, floor1, floor2 := min(q[1], q[2]), 64+q[2]-q[1], max(q[1]-64, 0), max(q[2]-64, 0)
		if mode == 2 {
			if floor1, floor2 = min(floor1, 384), min(floor2, 384); a >= 384 {
				a, b = q[1], q[2]-384
			}
		}
		if c, d := q[0]-floor1, q[3]-floor2; a < 512 && min(b, c, d) >= 0 && max(b, c, d) < 128 {
			return uint32(mode) | uint32(a)<<2 | uint32(b)<<11 | uint32(c)<<18 | uint32(d)<<25
		}
	}
	q := quantise(values, 3)
	pair := func(first, second int) uint32 { return uint32(first/16*2816 + second*16 + first%16) }
	return 3 | pair(q[0], q[1])<<2 | pair(q[2], q[3])<<17
}

func quantise(values [4]int, mode int) (codes [4]int) {
	for i, v := range values {
		codes[i] = [...]int{min((v+8)/16, (v+16)/32+160), (v + 32) / 64, (v + 64) / 128, min((v+128)/256, (v+256)/512+47, 175)}[mode]
	}
	return codes
}
