package demosaic

import (
	"math/rand/v2"
	"testing"
	"time"
)

// BenchmarkConvert is for tuning, and reports the best frame, which other work on
// the machine disturbs least. make bench gives the published figures.
func BenchmarkConvert(b *testing.B) {
	raw12, levels := frameOf("rggb12p", 4056, 3040), Look{Levels: daylight}
	for _, job := range []struct {
		name   string
		config Config
		look   Look
	}{
		{"NV12", Config{In: raw12, Out: NV12}, levels},
		{"Matrix", Config{In: raw12, Out: NV12}, Look{Levels: daylight, Matrix: cameraMatrix}},
		{"RGB", Config{In: raw12, Out: RGB}, levels},
		{"BGRx", Config{In: raw12, Out: BGRx}, levels},
		{"Bilinear", Config{In: frameOf("rggb", 4056, 3040), Out: RGB, Method: Bilinear}, neutral},
		{"Half", Config{In: raw12, Out: NV12, Half: true}, levels},
		{"Threads", Config{In: raw12, Out: NV12, Threads: 2}, levels},
		{"Deep", Config{In: raw12, Out: ARGB64}, levels},
		{"DeepMixed", Config{In: raw12, Out: ARGB64}, Look{Levels: daylight, Matrix: cameraMatrix}},
	} {
		b.Run(job.name, func(b *testing.B) {
			converter, best := must(NewConverter(job.config)), time.Hour
			src := make([]byte, job.config.In.MinSize())
			_, _ = rand.NewChaCha8([32]byte{}).Read(src)
			var srcs [4][]byte // more than a cache holds
			var planes [len(srcs)][3]Plane
			for i := range srcs {
				srcs[i], planes[i] = append(srcs[i], src...), mustConvert(b, converter, job.look, src)
			}
			b.ResetTimer()
			for i := range b.N {
				start := time.Now()
				if err := converter.Convert(planes[i%len(srcs)], srcs[i%len(srcs)]); err != nil {
					b.Fatal(err)
				}
				best = min(best, time.Since(start))
			}
			b.ReportMetric(best.Seconds()*1e3, "best-ms")
		})
	}
}
