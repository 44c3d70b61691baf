//go:build !purego

package demosaic

func vectorTiers() []tier {
	return []tier{{
		name: "neon", vectorBytes: 16, turnBytes: neonTurnBytes, narrow: &neonNarrow, wide: &neonWide,
		first: [...]*kernels{fromWords: &neonNarrow, fromLayout: &neonFromLayout, fromRAW12: &neonFromRAW12},
		fetch: fetchRow, window: window{pixels: 4, oddAt: 8, nextAt: 4},
	}}
}

// fetchRow reads each byte once, in wide loads. A board's capture buffers are often
// uncached, so that every load goes to memory.
func fetchRow(to, from []byte) {
	whole := len(from) &^ 63
	if whole > 0 {
		neonFetch(&to[:whole][0], &from[0], whole)
	}
	copy(to[whole:], from[whole:])
}

//go:noescape
func neonFetch(to, from *byte, bytes int)
