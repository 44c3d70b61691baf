//go:build !purego

package demosaic

import "golang.org/x/sys/cpu"

func vectorTiers() (tiers []tier) {
	if !cpu.X86.HasAVX2 {
		return nil
	}
	if cpu.X86.HasAVX512BW && cpu.X86.HasAVX512CD && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512VBMI {
		tiers = append(tiers, tier{"avx512", 64, &avx512Narrow, &avx512Wide, true})
	}
	return append(tiers, tier{"avx2", 32, &avx2Narrow, &avx2Wide, true})
}
