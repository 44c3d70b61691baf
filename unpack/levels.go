package unpack

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
)

// Levels maps each sample v, on the left-aligned 16-bit scale whatever its
// depth, to
//
//	round(outMax * clamp((v-Black)/(White-Black) * Gain * colourGain, 0, 1) ^ (1/Gamma))
//
// where colourGain is RedGain, 1 or BlueGain, and 1 for Mono. DefaultLevels is
// the exception: it gives the exact shift.
type Levels struct {
	Black, White            int     // 0 to 65535, White above Black
	Gain, RedGain, BlueGain float64 // 0 to MaxGain
	Gamma                   float64 // MinGamma to MaxGamma
}

// DefaultLevels returns the levels that leave samples as they are.
func DefaultLevels() Levels {
	return Levels{White: math.MaxUint16, Gain: 1, RedGain: 1, BlueGain: 1, Gamma: 1}
}

// The limits of Levels.
const (
	MaxGain  = 4096
	MinGamma = 0.1
	MaxGamma = 10
)

// Validate reports why the levels cannot be applied, or nil.
func (l Levels) Validate() error {
	switch {
	case l.White <= l.Black:
		return fmt.Errorf("the white level %d is not above the black level %d", l.White, l.Black)
	case l.Black < 0 || l.White > math.MaxUint16:
		return fmt.Errorf("the levels %d and %d are not within 0 to 65535", l.Black, l.White)
	case !(l.Gamma >= MinGamma && l.Gamma <= MaxGamma): // NaN fails this too
		return fmt.Errorf("a gamma of %g is not within %g to %d", l.Gamma, MinGamma, MaxGamma)
	}
	for _, gain := range [...]float64{l.Gain, l.RedGain, l.BlueGain} {
		if !(gain >= 0 && gain <= MaxGain) {
			return fmt.Errorf("a gain of %g is not within 0 to %d", gain, MaxGain)
		}
	}
	return nil
}

// SetLevels applies levels from the next frame on. After an error the earlier
// ones still hold.
func (c *Converter) SetLevels(levels Levels) error {
	if c.team == nil {
		return errNotMade
	}
	if err := levels.Validate(); err != nil {
		return err
	}
	if c.out.Format.Order == Mono {
		levels.RedGain, levels.BlueGain = 1, 1
	}
	c.levels.set(levels, indexDepth(c.in.Format))
	return nil
}

// indexDepth is the depth at which samples index a table. It is over 8, so
// that they are always words.
func indexDepth(in Format) int { return max(in.Depth, 9) }

// table maps a sample to its output, as it is stored. Only the first 2^depth
// entries are used; the full size spares the lookups a bounds check.
type table struct {
	bytes [1 << 16]byte
	words [1 << 16]uint16
}

type colour int

const (
	blue colour = iota
	green
	red
)

// colourAt counts the steps from blue's place in the 2x2 block.
func colourAt(order Order, x, y int) colour {
	if order == Mono {
		return green
	}
	return colour(bits.OnesCount(uint(int(order) ^ x&1 ^ y&1<<1)))
}

type levelTables struct {
	current   Levels
	active    bool
	tables    *[3]table
	filledFor Levels
	// curve is the formula without gains or clamp. Keeping it makes a change
	// of gain, which white balance brings with each frame, a multiplication.
	curve       []float64
	curveLevels Levels
}

func (t *levelTables) set(levels Levels, depth int) {
	t.current, t.active = levels, levels != DefaultLevels()
	if t.active && t.tables == nil {
		t.tables, t.curve = new([3]table), make([]float64, 1<<depth)
	}
}

// refresh fills the tables. It waits for a frame to convert, so that levels that
// only GreyWorld uses cost nothing.
func (t *levelTables) refresh(depth int, to target) {
	levels := t.current
	if !t.active || levels == t.filledFor {
		return
	}
	t.filledFor = levels
	if shape := (Levels{Black: levels.Black, White: levels.White, Gamma: levels.Gamma}); shape != t.curveLevels {
		t.curveLevels = shape
		for i := range t.curve {
			above := max(0, i<<(16-depth)-levels.Black)
			t.curve[i] = math.Pow(float64(above)/float64(levels.White-levels.Black), 1/levels.Gamma)
		}
	}
	outMax := float64(int(1)<<to.depth - 1)
	for c, colourGain := range [...]float64{blue: levels.BlueGain, green: 1, red: levels.RedGain} {
		scale := outMax * math.Pow(levels.Gain*colourGain, 1/levels.Gamma)
		for i, value := range t.curve {
			// The conversion keeps arm64 from fusing, which rounds differently.
			out := uint16(min(float64(value*scale), outMax) + 0.5)
			if to.bigEndian {
				out = bits.ReverseBytes16(out)
			}
			t.tables[c].bytes[i], t.tables[c].words[i] = byte(out), out
		}
	}
}

// forRow returns the tables for the even and the odd columns of a row.
func (t *levelTables) forRow(order Order, y int) (even, odd *table) {
	return &t.tables[colourAt(order, 0, y)], &t.tables[colourAt(order, 1, y)]
}

func word(b []byte, i int) uint16 { return binary.LittleEndian.Uint16(b[2*i:]) }

func putWord(b []byte, i int, value uint16) { binary.LittleEndian.PutUint16(b[2*i:], value) }

func lookUpBytes(dst, indexes []byte, even, odd *table, _ []byte) {
	_, _ = even.words[0], odd.words[0] // one nil check, not one a sample
	x := 0
	for ; x+8 <= len(dst); x += 8 {
		d, s := dst[x:x+8:x+8], indexes[2*x:2*x+16:2*x+16]
		d[0] = even.bytes[word(s, 0)]
		d[1] = odd.bytes[word(s, 1)]
		d[2] = even.bytes[word(s, 2)]
		d[3] = odd.bytes[word(s, 3)]
		d[4] = even.bytes[word(s, 4)]
		d[5] = odd.bytes[word(s, 5)]
		d[6] = even.bytes[word(s, 6)]
		d[7] = odd.bytes[word(s, 7)]
	}
	for ; x < len(dst); x, even, odd = x+1, odd, even {
		dst[x] = even.bytes[word(indexes, x)]
	}
}

func lookUpWords(dst, indexes []byte, even, odd *table) {
	_, _ = even.words[0], odd.words[0]
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		d, s := dst[i:i+8:i+8], indexes[i:i+8:i+8]
		putWord(d, 0, even.words[word(s, 0)])
		putWord(d, 1, odd.words[word(s, 1)])
		putWord(d, 2, even.words[word(s, 2)])
		putWord(d, 3, odd.words[word(s, 3)])
	}
	for x := i / 2; x < len(dst)/2; x, even, odd = x+1, odd, even {
		putWord(dst, x, even.words[word(indexes, x)])
	}
}
