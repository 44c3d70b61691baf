package unpack

import (
	"fmt"
	"os"
	"strings"
)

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

const tierVariable = "BAYERUNPACK_KERNEL"

func chooseTier() (tier, error) {
	wanted := os.Getenv(tierVariable)
	// The plugin's demosaic has that tier, and here it would gain nothing.
	if strings.EqualFold(wanted, "avx512") && tiers[0].name == "avx2" {
		return tiers[0], nil
	}
	var names []string
	for _, t := range tiers {
		if wanted == "" || strings.EqualFold(wanted, t.name) {
			return t, nil
		}
		names = append(names, t.name)
	}
	return tier{}, fmt.Errorf("%s=%s names no kernel that runs here: unset it, or use one of %s",
		tierVariable, wanted, strings.Join(names, ", "))
}
