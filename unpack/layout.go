package unpack

// layout is a depth and a packing: a format without its order.
type layout struct {
	depth   int
	packing Packing
	suffix  string
	// A group is the shortest run of samples that fills whole bytes.
	groupSamples, groupBytes int
}

var layouts = []layout{
	{8, Byte, "", 1, 1},
	{10, CSI2, "p", 4, 5},
	{12, CSI2, "p", 2, 3},
	{14, CSI2, "p", 4, 7},
	{10, LittleEndian, "le", 1, 2},
	{12, LittleEndian, "le", 1, 2},
	{14, LittleEndian, "le", 1, 2},
	{16, LittleEndian, "le", 1, 2},
	{10, BigEndian, "be", 1, 2},
	{12, BigEndian, "be", 1, 2},
	{14, BigEndian, "be", 1, 2},
	{16, BigEndian, "be", 1, 2},
	{10, LSB, "lsb", 4, 5},
	{12, LSB, "lsb", 2, 3},
	{14, LSB, "lsb", 4, 7},
	{10, GigE, "gige", 2, 3},
	{12, GigE, "gige", 2, 3},
	{10, IPU3, "ipu3", 25, 32},
	{16, Comp1, "comp1", 8, 8},
}

// rowBytes counts the whole of a row's last group; a bit stream only needs
// whole bytes.
func (l *layout) rowBytes(width int) int {
	if l.packing == LSB {
		return ceilDiv(width*l.depth, 8)
	}
	return ceilDiv(width, l.groupSamples) * l.groupBytes
}

func ceilDiv(n, divisor int) int { return (n + divisor - 1) / divisor }
