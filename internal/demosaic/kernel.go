package demosaic

import (
	"encoding/binary"
	"unsafe"
)

// call is a kernel's arguments. generate/stages.go says what each stage takes.
type call struct {
	to   [4]unsafe.Pointer
	from [ringRows]unsafe.Pointer
	// ahead is an address to prefetch from, which need not be valid.
	ahead  uintptr
	k      *constants
	layout *rowLayout
	// size is the bytes of each plane to work on: whole turns, and at least one.
	size int
}

type kernel func(*call)

// kernels are a tier's stages for one width of lane.
type kernels [stageCount]kernel

// tier is one implementation of every stage.
type tier struct {
	name string
	// turnBytes are the most of a plane that a turn of any loop takes: one vector, or two.
	vectorBytes, turnBytes int
	narrow, wide           *kernels // nil for the reference
	// first has its narrow stages that take input rows, for each reading. All but
	// fromWords may be nil.
	first [readingCount]*kernels
	// fetch, unless it is nil, copies each input row before they read it.
	fetch  func(to, from []byte)
	window window
}

var portableTier = tier{
	name: "portable", vectorBytes: 4, turnBytes: 4, narrow: &portableNarrow, wide: &portableWide,
	first: [...]*kernels{fromWords: &portableNarrow, fromRAW12: nil}, window: window{pixels: 1},
}

// tiers are those that this processor can run, the fastest first.
var tiers = append(vectorTiers(), portableTier, tier{name: "reference"})

func (t tier) String() string { return t.name }

// average rounds up, as vector instructions do.
func average[T int64 | uint32](a, b T) T { return (a + b + 1) >> 1 }

// loadWord reads a sample that unpack has decoded.
func loadWord(row unsafe.Pointer, offset int) uint32 {
	return uint32(binary.LittleEndian.Uint16((*[2]byte)(unsafe.Add(row, offset))[:]))
}
