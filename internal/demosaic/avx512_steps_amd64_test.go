//go:build !purego

package demosaic

import (
	"math"
	"math/bits"
	"strings"
)

// The vector instructions, as Intel's manual defines them. Go's assembler lists
// operands in the opposite order to it.

// lane reads one of some bytes, without a sign.
func lane(from []byte, bytes, n int) (value int64) {
	for i := range bytes {
		value |= int64(from[n*bytes+i]) << (8 * i)
	}
	return value
}

func setLane(to []byte, bytes, n int, value int64) {
	for i := range bytes {
		to[n*bytes+i] = byte(value >> (8 * i))
	}
}

func toFloat(lane int64) float32 { return math.Float32frombits(uint32(lane)) }

func fromFloat(f float32) int64 { return int64(math.Float32bits(f)) }

// lanewise returns what an instruction does to lanes of its first and second sources.
func lanewise(name string, bytes int) func(a, b int64) int64 {
	most := int64(1)<<(8*bytes) - 1
	s := func(v int64) int64 { return v << (64 - 8*bytes) >> (64 - 8*bytes) }
	return map[string]func(a, b int64) int64{
		"VPADD":      func(a, b int64) int64 { return a + b },
		"VPSUB":      func(a, b int64) int64 { return a - b },
		"VPAND":      func(a, b int64) int64 { return a & b },
		"VPADDUS":    func(a, b int64) int64 { return min(a+b, most) },
		"VPSUBUS":    func(a, b int64) int64 { return max(a-b, 0) },
		"VPADDS":     func(a, b int64) int64 { return min(max(s(a)+s(b), -most/2-1), most/2) },
		"VPAVG":      func(a, b int64) int64 { return (a + b + 1) >> 1 },
		"VPMINU":     func(a, b int64) int64 { return min(a, b) },
		"VPMAXU":     func(a, b int64) int64 { return max(a, b) },
		"VPMINS":     func(a, b int64) int64 { return min(s(a), s(b)) },
		"VPMAXS":     func(a, b int64) int64 { return max(s(a), s(b)) },
		"VPABS":      func(a, _ int64) int64 { return max(s(a), -s(a)) },
		"VPMULL":     func(a, b int64) int64 { return a * b },
		"VPMULHU":    func(a, b int64) int64 { return a * b >> 16 },
		"VPMULHRS":   func(a, b int64) int64 { return (s(a)*s(b)>>14 + 1) >> 1 },
		"VPMADDW":    func(a, b int64) int64 { return int64(int16(a))*int64(int16(b)) + s(a)>>16*(s(b)>>16) },
		"VPLZCNT":    func(a, _ int64) int64 { return int64(bits.LeadingZeros32(uint32(a))) },
		"VPSLLV":     func(a, b int64) int64 { return a << b },
		"VPSLL":      func(a, b int64) int64 { return a << b },
		"VPSRL":      func(a, b int64) int64 { return a >> b },
		"VPSRA":      func(a, b int64) int64 { return s(a) >> b },
		"VADDPS":     func(a, b int64) int64 { return fromFloat(toFloat(a) + toFloat(b)) },
		"VMULPS":     func(a, b int64) int64 { return fromFloat(toFloat(a) * toFloat(b)) },
		"VCVTDQ2PS":  func(a, _ int64) int64 { return fromFloat(float32(s(a))) },
		"VCVTTPS2DQ": func(a, _ int64) int64 { return int64(int32(toFloat(a))) },
	}[name]
}

// vectorStep returns nil for an instruction that it does not know.
func (p *processor) vectorStep(mnemonic string, operands []operand) func() {
	name, bytes := mnemonic, 4
	if size := strings.IndexByte("BW.D...Q", name[len(name)-1]); size >= 0 && strings.HasPrefix(name, "VP") {
		name, bytes = name[:len(name)-1], 1+size
	}
	first, to := operands[0], operands[len(operands)-1]
	// write clears a register past its result.
	write := func(size int, result func(n int) int64) func() {
		return func() {
			var made vector
			for n := range size / bytes {
				setLane(made[:], bytes, n, result(n))
			}
			if to.isMemory {
				copy(to.span(size), made[:])
			} else {
				*to.vector = made
			}
		}
	}
	switch name {
	case "VMOVD", "VMOVQ", "VMOVDQA64", "VMOVDQU64":
		size := max(first.bytes, to.bytes)
		if len(name) == len("VMOVD") {
			size = map[string]int{"VMOVD": 4, "VMOVQ": 8}[name]
		}
		return write(size, func(n int) int64 { return lane(first.span(size), bytes, n) })
	case "VPBROADCAST":
		return write(to.bytes, func(int) int64 { return lane(first.span(bytes), bytes, 0) })
	case "VPMOVW", "VPMOVD":
		return write(first.bytes/2, func(n int) int64 { return lane(first.vector[:], 2*bytes, n) })
	case "VPCMPU":
		return map[int64]func(){6: func() { // not less or equal
			p.mask = 0
			for n := range len(vector{}) / bytes {
				if lane(operands[2].vector[:], bytes, n) > lane(operands[1].vector[:], bytes, n) {
					p.mask |= 1 << n
				}
			}
		}}[first.number]
	}
	if operation := lanewise(name, bytes); operation != nil {
		return write(to.bytes, func(n int) int64 {
			b := first.number
			if first.isMemory || first.bytes == to.bytes {
				b = lane(first.span(to.bytes), bytes, n)
			} else if first.bytes > 0 { // a count of places
				b = lane(first.vector[:], 8, 0)
			}
			return operation(lane(operands[len(operands)-2].vector[:], bytes, n), b)
		})
	}
	if strings.HasPrefix(name, "VPUNPCK") || name == "VPACKUSD" {
		bytes = 2
	}
	if move := p.moves(name, bytes, operands); move != nil {
		return write(to.bytes, move)
	}
	return nil
}

// moves returns the lanes of an instruction that rearranges its sources.
func (p *processor) moves(name string, bytes int, operands []operand) func(n int) int64 {
	lanes, immediate := len(vector{})/bytes, int(operands[0].number)
	at := func(operand, n int) int64 { return lane(operands[operand].span(len(vector{})), bytes, n) }
	return map[string]func(n int) int64{
		"VPBLENDM":   func(n int) int64 { return at(1-int(p.mask>>n&1), n) },
		"VPERM":      func(n int) int64 { return at(0, int(at(1, n))%lanes) },
		"VPERMT2":    func(n int) int64 { return at(2-int(at(1, n))/lanes%2*2, int(at(1, n))%lanes) },
		"VALIGND":    func(n int) int64 { return at(1+(n+immediate)/lanes, (n+immediate)%lanes) },
		"VSHUFPS":    func(n int) int64 { return at(2-n%4/2, n&^3+immediate>>(n%4*2)&3) },
		"VSHUFI64X2": func(n int) int64 { return at(2-n/8, immediate>>(n/4*2)&3*4+n%4) },
		"VPUNPCKLW":  func(n int) int64 { return at(1-n%2, n&^7+n%8/2) },
		"VPUNPCKHW":  func(n int) int64 { return at(1-n%2, n&^7+n%8/2+4) },
		"VPACKUSD": func(n int) int64 {
			return int64(min(max(int32(lane(operands[1-n%8/4].span(len(vector{})), 4, n/8*4+n%4)), 0), math.MaxUint16))
		},
		"VINSERTI32X4": func(n int) int64 {
			if n/4 == immediate {
				return at(1, n%4)
			}
			return at(2, n)
		},
		"VPINSR": func(n int) int64 {
			if n == immediate {
				return lane(operands[1].span(bytes), bytes, 0)
			}
			return at(2, n)
		},
		"VPTERNLOG": func(n int) (result int64) {
			for bit := range 32 {
				result |= int64(immediate) >> (at(3, n)>>bit&1<<2 | at(2, n)>>bit&1<<1 | at(1, n)>>bit&1) & 1 << bit
			}
			return result
		},
	}[name]
}
