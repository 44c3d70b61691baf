//go:build !purego

package demosaic

import "golang.org/x/sys/cpu"

func vectorTiers() (tiers []tier) {
	if !cpu.X86.HasAVX2 {
		return nil
	}
	// No kernel needs VBMI, but processors without it slow their clock for AVX-512.
	if cpu.X86.HasAVX512BW && cpu.X86.HasAVX512CD && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512VBMI {
		tiers = append(tiers, tier{"avx512", 64, &avx512Narrow, &avx512Wide})
	}
	return append(tiers, tier{"avx2", 32, &avx2Narrow, &avx2Wide})
}
