package demosaic

import "math"

// foldedBits are those of weights that have a matrix folded in, and of their sums,
// which then reach well past black and white.
const (
	foldedBits = 13
	foldedStep = 1 << (foldedBits - 8)
)

// setYUV folds in a matrix whose rows sum to 1.
func (k *constants) setYUV(config Config, matrix [3][3]float64) {
	r, b := 0.299, 0.114
	if config.BT709 {
		r, b = 0.2126, 0.0722
	}
	black, lumaSpan, chromaSpan := 0.0, 1.0, 1.0
	k.least, k.most = 0, [...]uint16{255 * foldedStep, 255 * foldedStep}
	if config.Out.isYUV() && !config.FullRange {
		black, lumaSpan, chromaSpan = 16, 219.0/255, 224.0/255
		k.least, k.most = 16*foldedStep, [...]uint16{235 * foldedStep, 240 * foldedStep}
	}
	bits := narrowBits
	if matrix != identity {
		bits = foldedBits
	}
	fold := func(span float64, weights ...float64) (folded [3]float64) {
		for i, row := range matrix {
			for c := range folded {
				folded[c] += weights[i] * span * row[c]
			}
		}
		return folded
	}
	for c, weight := range fixedPoint(fold(lumaSpan, r, 1-r-b, b), bits) {
		k.luma[c] = uint16(weight)
	}
	k.lumaOffset = uint16(math.Round(math.Ldexp(black+(1-lumaSpan)/2, bits-8)))
	u, v := fold(chromaSpan/2, -r/(1-b), r/(1-b)-1, 1), fold(chromaSpan/2, 1, b/(1-r)-1, -b/(1-r))
	for i, weight := range [...]float64{u[red], u[blue], v[red], v[blue]} {
		k.chroma[i] = uint16(int16(math.Round(math.Ldexp(weight, bits))))
	}
}
