package unpack

import (
	"testing"
	"time"
)

// BenchmarkConvert reports each kernel's time as a multiple of a copy of the
// same traffic, interleaved with it. Eight buffers rotate, to defeat the cache.
func BenchmarkConvert(b *testing.B) {
	const width, height = 4056, 3040
	var srcs, dsts [8][]byte
	for i := range srcs {
		srcs[i] = fillRandom(seeded(5), make([]byte, 2*width*height))
		dsts[i] = fillRandom(seeded(6), make([]byte, 2*width*height))
	}
	for _, tier := range tiers {
		for _, in := range []string{"rggb10p", "rggb12p", "rggb14p", "rggb12msb"} {
			for _, out := range []string{"rggb", "rggb16le", "rggb12msb"} {
				b.Run(tier.name+"/"+in+"/"+out, func(b *testing.B) {
					b.Setenv(tierVariable, tier.name)
					config := Config{In: Frame{Format: mustParse(b, in), Width: width, Height: height}, Out: mustParse(b, out)}
					converter, traffic := mustPlan(b, config), (config.In.MinSize()+config.Output().MinSize())/2
					var copying, converting time.Duration
					for i := range b.N {
						start := time.Now()
						copy(dsts[(i+4)%8], srcs[(i+4)%8][:traffic])
						middle := time.Now()
						if err := converter.Convert(dsts[i%8], srcs[i%8]); err != nil {
							b.Fatal(err)
						}
						copying, converting = copying+middle.Sub(start), converting+time.Since(middle)
					}
					b.ReportMetric(float64(converting)/float64(b.N), "ns/op")
					b.ReportMetric(float64(copying)/float64(b.N), "copy-ns/op")
					b.ReportMetric(float64(converting)/float64(copying), "x-copy")
				})
			}
		}
	}
}
