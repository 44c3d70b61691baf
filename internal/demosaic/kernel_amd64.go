//go:build !purego

package demosaic

import (
	"slices"

	"golang.org/x/sys/cpu"
)

func x86Tier(name string, vectorBytes int, narrow, wide, raw12 *kernels, w window) tier {
	return tier{
		name: name, vectorBytes: vectorBytes, turnBytes: vectorBytes, narrow: narrow, wide: wide,
		first: [...]*kernels{narrow, narrow, raw12}, window: w,
	}
}

var (
	avx512Tier = x86Tier("avx512", 64, &avx512Narrow, &avx512Wide, &avx512Narrow, window{pixels: 32})
	avx2Tier   = x86Tier("avx2", 32, &avx2Narrow, &avx2Wide, &avx2FromRAW12, window{pixels: 4, oddAt: 4, nextAt: 8})
)

func vectorTiers() []tier {
	switch x := &cpu.X86; {
	case !x.HasAVX2:
		return nil
	case slices.Contains([]bool{x.HasAVX512BW, x.HasAVX512CD, x.HasAVX512DQ, x.HasAVX512VL, x.HasAVX512VBMI}, false):
		return []tier{avx2Tier}
	}
	return []tier{avx512Tier, avx2Tier}
}
