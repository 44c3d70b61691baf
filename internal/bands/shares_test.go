package bands

import (
	"slices"
	"testing"
)

func TestAFastWorkerTakesOverInFewRuns(t *testing.T) {
	const bands = 32
	s := shares{runs: make([]run, 2)}
	s.reset(bands)
	var taken [2][]int
	// The first worker is three times as fast.
	for turn := 0; ; turn++ {
		worker := turn % 4 / 3
		band, ok := s.take(worker)
		if !ok {
			break
		}
		taken[worker] = append(taken[worker], band)
	}
	all := slices.Sorted(slices.Values(slices.Concat(taken[:]...)))
	if len(all) != bands || len(slices.Compact(all)) != bands || len(taken[1]) != bands/4 {
		t.Fatalf("the workers took %v", taken)
	}
	jumps := 0
	for _, own := range taken {
		for i := 1; i < len(own); i++ {
			if own[i] != own[i-1]+1 {
				jumps++
			}
		}
	}
	// Each jump halves what is left of 16 bands.
	if jumps > 4 {
		t.Errorf("%d jumps in %v", jumps, taken)
	}
}
