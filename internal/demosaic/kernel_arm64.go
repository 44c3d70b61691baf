//go:build !purego

package demosaic

func vectorTiers() []tier { return []tier{{"neon", 16, &neonNarrow, &neonWide, false, 4}} }
