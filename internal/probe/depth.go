package probe

import "math/bits"

// spareBits returns how many low bits of the samples say nothing, because they
// are zero or repeat the high ones.
func spareBits(rows [][]uint16, depth int) int {
	return max(min(zeroBits(rows), depth), repeatedBits(rows, depth))
}

func zeroBits(rows [][]uint16) int {
	var set uint16
	for _, row := range rows {
		for _, value := range row {
			set |= value
		}
	}
	return bits.TrailingZeros16(set)
}

func repeatedBits(rows [][]uint16, depth int) int {
next:
	for low := depth - 8; low > 0; low -= 2 {
		for _, row := range rows {
			for _, value := range row {
				if value&(1<<low-1) != value>>(depth-low) {
					continue next
				}
			}
		}
		return low
	}
	return 0
}

// wordDepth is what the values in 16-bit words say of their depth. A dark
// picture fits fewer bits than it has, so more is never ruled out by range alone.
type wordDepth struct {
	// least holds the values, and likely is the best guess.
	least, likely int
	// isSure is for a picture that reaches the top of its range; isProven is for
	// one that is clipped there, or whose low bits repeat the high ones.
	isSure, isProven bool
}

// findDepth takes said, if not 0, as the bits that the sensor is said to have.
func findDepth(rows [][]uint16, said int) wordDepth {
	var lengths [17]int
	count, peak, atPeak := 0, 0, 0
	for _, row := range rows {
		count += len(row)
		for _, value := range row {
			lengths[bits.Len16(value)]++
			if int(value) > peak {
				peak, atPeak = int(value), 0
			}
			if int(value) == peak {
				atPeak++
			}
		}
	}
	d := wordDepth{least: max(10, (bits.Len(uint(peak))+1)&^1)}
	d.likely = d.least
	zeros := zeroBits(rows)
	if zeros == 0 {
		for depth := d.least; depth <= 16; depth += 2 {
			if repeatedBits(rows, depth) > 0 {
				return wordDepth{d.least, depth, true, true}
			}
		}
	}
	top := 1 << d.least
	// A black level is a sixteenth of the range at most, so a picture with nothing
	// under an eighth may be the foot of a range four times as large.
	hasShadows := false
	for _, n := range lengths[:d.least-2] {
		hasShadows = hasShadows || n > count/1000
	}
	d.isProven = d.least == 16 || peak == top-1 && atPeak > 4+count/1000 && hasShadows
	d.isSure = d.isProven || peak >= top-top/10 && hasShadows
	switch shifted := said + zeros&^1; {
	case zeros < 2 || zeros == 16 || d.least == 16:
	case said > 0 && shifted >= d.least && shifted <= 16:
		d.likely = shifted
	case !d.isSure && d.least-zeros < 10 && (peak < top/2 || !hasShadows && d.least == 14):
		// Most sensors whose samples get shifted up have ten bits or more.
		d.likely = min(16, 10+zeros&^1)
	}
	return d
}
