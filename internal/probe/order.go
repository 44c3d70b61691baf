package probe

import (
	"math"

	"bayerunpack/unpack"
)

// findOrder takes bands of rows that start on even ones. Of the two orders that
// share a diagonal of greens it returns the one with red in the first row.
func findOrder(bands [][][]uint16) (order unpack.Order, isSure bool) {
	// How far the two sites of each diagonal differ, and the diagonals from each other.
	var falling, rising, between, lead, level float64
	const block = 16
	for _, band := range bands {
		for left := 0; left+3 <= len(band[0]) && len(band) >= 3; left += block {
			site := siteMeans(band, left, min(block, (len(band[0])-left-1)&^1))
			falling += math.Abs(site[0] - site[3])
			rising += math.Abs(site[1] - site[2])
			gap := (site[1] + site[2] - site[0] - site[3]) / 2
			between, lead, level = between+math.Abs(gap), lead+gap, level+site[0]+site[1]+site[2]+site[3]
		}
	}
	// Even like sites differ a little in gain.
	floor := level / 4 / 1000
	falling, rising = falling+floor, rising+floor
	greens, others := min(falling, rising), max(falling, rising)
	agreeing, brighter := unpack.RGGB, unpack.RGGB
	if falling < rising {
		agreeing = unpack.GRBG
	}
	if lead < 0 {
		brighter = unpack.GRBG
	}
	// Green is the most sensitive colour. That tells where red and blue are alike, as
	// in a grey scene before white balance, and where crosstalk parts the greens.
	isLevelClear := math.Abs(lead) > 2*others
	switch {
	case isLevelClear && agreeing == brighter:
		return agreeing, others > 1.5*greens
	case isLevelClear && others < 3*greens:
		return brighter, false
	case others > 1.5*greens && others > 4*floor || between > 2*others:
		return agreeing, others > 2.5*greens && others > 8*floor && !isLevelClear
	}
	return unpack.Mono, level > 0 && others < 1.25*greens && between < 1.1*greens
}

// siteMeans returns the mean of each site of the 2x2 block, over an even number
// of columns and rows. Halving the weight of the outermost lines gives all four
// one centre, so that a slope does not pass for a colour.
func siteMeans(band [][]uint16, left, columns int) (means [4]float64) {
	rows := (len(band) - 1) &^ 1
	for y, row := range band[:rows+1] {
		var sums [2]int
		for x, value := range row[left:][:columns+1] {
			sums[x&1] += 2 * int(value)
		}
		sums[0] -= int(row[left]) + int(row[left+columns])
		weight := 2 / float64(rows*columns)
		if y == 0 || y == rows {
			weight /= 2
		}
		means[y&1*2] += weight * float64(sums[0])
		means[y&1*2+1] += weight * float64(sums[1])
	}
	return means
}
