package demosaic

import (
	"hash/crc32"
	"testing"
)

// The sums are of what release 0.1.0 gave, over every format that it had.
func TestReleasedPicturesKeepTheirBytes(t *testing.T) {
	in := frameOf("grbg12p", 135, 43)
	src := fillRandom(seeded(10), make([]byte, in.MinSize()))
	for name, c := range map[string]struct {
		shrink int
		look   Look
		last   Format
		sum    uint32
	}{
		"the demosaic alone": {1, neutral, RGBA64LE, 0xd4a4ca84},
		"half size":          {2, neutral, RGBA64LE, 0x48099a51},
		"half, with levels":  {2, Look{Levels: daylight}, RGBA64LE, 0xe30d0b95},
		"half, in colour":    {2, Look{Levels: daylight, Matrix: cameraMatrix}, GRAY8, 0x76281610},
	} {
		sum := crc32.NewIEEE()
		for out := range c.last + 1 {
			config := Config{In: in, Out: out, Width: in.Width / c.shrink, Height: in.Height / c.shrink}
			for _, plane := range mustConvert(t, must(NewConverter(config)), c.look, src) {
				sum.Write(plane.Data)
			}
		}
		if sum.Sum32() != c.sum {
			t.Errorf("%s sums to %#x, want %#x", name, sum.Sum32(), c.sum)
		}
	}
}
