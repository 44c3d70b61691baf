//go:build !purego

package demosaic

import (
	"slices"

	"golang.org/x/sys/cpu"
)

func vectorTiers() (tiers []tier) {
	if !cpu.X86.HasAVX2 {
		return nil
	}
	if x := &cpu.X86; !slices.Contains([]bool{x.HasAVX512BW, x.HasAVX512CD, x.HasAVX512DQ, x.HasAVX512VL, x.HasAVX512VBMI}, false) {
		tiers = append(tiers, tier{"avx512", 64, &avx512Narrow, &avx512Wide, true, 32})
	}
	return append(tiers, tier{"avx2", 32, &avx2Narrow, &avx2Wide, true, 4})
}
