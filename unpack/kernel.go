package unpack

import "bayerunpack/internal/dispatch"

// kernel converts whole blocks of a row. It may read up to slack bytes past the
// last block of src, and write rubbish up to slack bytes past that of dst, so
// that no kernel needs code for the end of a row.
type kernel func(dst, src []byte, blocks int)

const (
	vectorSamples = 32
	slack         = 32
)

// blockSamples is the most whole groups that fit one turn of a vector loop.
func (l *layout) blockSamples() int { return vectorSamples / l.groupSamples * l.groupSamples }

func (l *layout) blockBytes() int { return vectorSamples / l.groupSamples * l.groupBytes }

// source is what a kernel reads.
type source struct {
	*layout
	offset int // added to each sample, up to 65535; 0 but for Comp1
}

func newSource(format Format, comp1Offset int) source {
	if format.Packing != Comp1 {
		return source{layout: format.layout()}
	}
	return source{format.layout(), comp1Offset}
}

// target is what a kernel writes: bytes at depth 8, else 16-bit words.
type target struct {
	depth     int
	bigEndian bool
}

func (t target) sampleBytes() int { return ceilDiv(t.depth, 8) }

// tier is one implementation of every layout.
type tier struct {
	name string
	// newKernel returns a kernel for one goroutine and rows of up to maxBlocks.
	newKernel func(from source, to target, maxBlocks int) kernel
	// newMSBPacker returns a kernel from little-endian words to an MSB layout.
	newMSBPacker func(l *layout) kernel
	// lookUpBytes applies level tables. It may prefetch next, the next row's input.
	lookUpBytes func(dst, indexes []byte, even, odd *table, next []byte)
}

// tiers are those that this processor can run, the fastest first.
var tiers = append(vectorTiers(),
	tier{"portable", portableKernel, portableMSBPacker, lookUpBytes},
	tier{"reference", referenceKernel, portableMSBPacker, lookUpBytes})

func (t tier) String() string { return t.name }

// The plugin's demosaic has an AVX-512 tier, which here would gain nothing.
func chooseTier() (tier, error) { return dispatch.Choose(tiers, map[string]string{"avx512": "avx2"}) }
