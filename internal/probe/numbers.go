package probe

import (
	"cmp"
	"math/bits"
	"slices"
)

// spread returns the i-th of count places spread evenly over n.
func spread[N int | int64](i, count int, n N) N {
	return N(float64(2*i+1) / float64(2*count) * float64(n))
}

// scramble stands in for a random number, so that every run gives the same answer.
func scramble(n uint32) uint32 {
	n = (n ^ n>>16 ^ 0x9e3779b9) * 0x7feb352d
	n = (n ^ n>>15) * 0x846ca68b
	return n ^ n>>16
}

// abs has no branch, which noise would defeat.
func abs(n int) int {
	sign := n >> (bits.UintSize - 1)
	return n ^ sign - sign
}

// mod is never negative.
func mod[N int | int64](n, by N) N { return (n%by + by) % by }

// numbers returns those in from..to, every so many.
func numbers(from, to, every int) (all []int) {
	for n := from; n < to; n += every {
		all = append(all, n)
	}
	return all
}

// distinct keeps the first of each.
func distinct[T comparable](items []T) (kept []T) {
	isSeen := make(map[T]bool, len(items))
	for _, item := range items {
		if !isSeen[item] {
			isSeen[item], kept = true, append(kept, item)
		}
	}
	return kept
}

func keep[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
}

// cheapest returns up to count items, in order of cost, and none that costs over margin more than the first.
func cheapest[T any](items []T, count int, margin float64, cost func(T) float64) (best []T) {
	order, costs := numbers(0, len(items), 1), make([]float64, len(items))
	for i, item := range items {
		costs[i] = cost(item)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(costs[a], costs[b]), a-b) })
	for _, i := range order[:min(count, len(order))] {
		if costs[i]-costs[order[0]] <= margin {
			best = append(best, items[i])
		}
	}
	return best
}

// when is the bits for one way to say something, which has no end where it does not apply.
func when(applies bool, bits float64) float64 {
	if applies {
		return bits
	}
	return endless
}

// unless is so many bits for a thing that does not hold.
func unless(holds bool, bits float64) float64 { return min(when(holds, 0), bits) }

const endless = 1e9
