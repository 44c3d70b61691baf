package probe

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// fourier holds the twiddle factors for transforms of one length, a power of two.
type fourier []complex128

func newFourier(n int) fourier {
	f := make(fourier, n)
	for i := range n / 2 {
		f[n/2+i] = cmplx.Rect(1, -2*math.Pi*float64(i)/float64(n))
	}
	// Each pass has its factors side by side, at f[half:2*half].
	for i := n/2 - 1; i > 0; i-- {
		f[i] = f[2*i]
	}
	return f
}

// transform replaces x with its discrete Fourier transform.
func (f fourier) transform(x []complex128) {
	shift := bits.UintSize - bits.Len(uint(len(x)-1))
	for i := range x {
		if j := int(bits.Reverse(uint(i)) >> shift); i < j {
			x[i], x[j] = x[j], x[i]
		}
	}
	for half := 1; half < len(x); half *= 2 {
		factors := f[half : 2*half]
		for start := 0; start < len(x); start += 2 * half {
			low, high := x[start:][:len(factors)], x[start+half:][:len(factors)]
			for i, factor := range factors {
				turned := factor * high[i]
				low[i], high[i] = low[i]+turned, low[i]-turned
			}
		}
	}
}
