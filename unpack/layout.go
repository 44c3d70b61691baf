package unpack

// layout is a depth and a packing: a format without its order.
type layout struct {
	depth   int
	packing Packing
	suffix  string
	// A row is made of groups, each of which starts on a byte.
	groupSamples, groupBytes int

	sample sampleFunc // the reference
	// locate is all that the vector kernels and the packer need to know. It is
	// nil for a layout whose samples are not plain bit fields.
	locate   locateFunc
	portable portableFunc // nil for Comp1, whose kernel is made for its offset
}

var layouts = []layout{
	{8, Byte, "", 1, 1, sampleByte, locateBitStream, decodeBytes},
	{10, CSI2, "p", 4, 5, sampleCSI2, locateCSI2, decodeRAW10},
	{12, CSI2, "p", 2, 3, sampleCSI2, locateCSI2, decodeRAW12},
	{14, CSI2, "p", 4, 7, sampleCSI2, locateCSI2, decodeRAW14},
	{10, LittleEndian, "le", 1, 2, sampleWord, locateWord, decodeWords},
	{12, LittleEndian, "le", 1, 2, sampleWord, locateWord, decodeWords},
	{14, LittleEndian, "le", 1, 2, sampleWord, locateWord, decodeWords},
	{16, LittleEndian, "le", 1, 2, sampleWord, locateWord, decodeWords},
	{10, BigEndian, "be", 1, 2, sampleWord, locateWord, decodeWords},
	{12, BigEndian, "be", 1, 2, sampleWord, locateWord, decodeWords},
	{14, BigEndian, "be", 1, 2, sampleWord, locateWord, decodeWords},
	{16, BigEndian, "be", 1, 2, sampleWord, locateWord, decodeWords},
	{10, LSB, "lsb", 4, 5, sampleBitStream, locateBitStream, decodeBitStream},
	{12, LSB, "lsb", 2, 3, sampleBitStream, locateBitStream, decodeBitStream},
	{14, LSB, "lsb", 4, 7, sampleBitStream, locateBitStream, decodeBitStream},
	{10, GigE, "gige", 2, 3, sampleGigE, locateGigE, decodeGigE},
	{12, GigE, "gige", 2, 3, sampleGigE, locateGigE, decodeGigE},
	{10, IPU3, "ipu3", 25, 32, sampleBitStream, locateBitStream, decodeIPU3},
	{16, Comp1, "comp1", 8, 8, sampleComp1, nil, nil},
	{10, MSB, "msb", 4, 5, sampleMSB, locateMSB, decodeMSB},
	{12, MSB, "msb", 4, 6, sampleMSB, locateMSB, decodeMSB},
	{14, MSB, "msb", 4, 7, sampleMSB, locateMSB, decodeMSB},
}

// rowBytes counts the whole of a row's last group; a bit stream only needs
// whole bytes.
func (l *layout) rowBytes(width int) int {
	if l.packing == LSB || l.packing == MSB {
		return ceilDiv(width*l.depth, 8)
	}
	return ceilDiv(width, l.groupSamples) * l.groupBytes
}

// locateFunc returns where the top 8 bits of a group's i-th sample start, and
// where its other bits start. Bit n is bit n%8 of the byte that byteOf gives.
type locateFunc func(l *layout, i int) (high, low int)

// field is locate for the x-th sample of a row.
func (l *layout) field(x int) (high, low int) {
	high, low = l.locate(l, x%l.groupSamples)
	start := 8 * l.groupBytes * (x / l.groupSamples)
	return start + high, start + low
}

// byteOf returns the byte of a row that holds a located bit. A big-endian layout
// is located as if each group's bytes were reversed.
func (l *layout) byteOf(bit int) int {
	at := bit / 8
	if l.packing == BigEndian || l.packing == MSB {
		return at + l.groupBytes - 1 - 2*(at%l.groupBytes)
	}
	return at
}

func locateCSI2(l *layout, i int) (high, low int) {
	return 8 * i, 8*l.groupSamples + (l.depth-8)*i
}

func locateGigE(_ *layout, i int) (high, low int) { return 16 * i, 8 + 4*i }

func locateBitStream(l *layout, i int) (high, low int) {
	return l.depth*i + l.depth - 8, l.depth * i
}

func locateMSB(l *layout, i int) (high, low int) { return locateBitStream(l, l.groupSamples-1-i) }

func locateWord(l *layout, _ int) (high, low int) { return l.depth - 8, 0 }

func ceilDiv(n, divisor int) int { return (n + divisor - 1) / divisor }
