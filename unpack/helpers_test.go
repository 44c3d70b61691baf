package unpack

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"testing"

	"bayerunpack/internal/dispatch"

	"golang.org/x/sys/unix"
)

const tierVariable = dispatch.Variable

func mustParse(t testing.TB, name string) Format {
	t.Helper()
	format, err := ParseFormat(name)
	if err != nil {
		t.Fatal(err)
	}
	return format
}

func mustPlan(t testing.TB, config Config) *Converter {
	t.Helper()
	converter, err := NewConverter(config)
	if err != nil {
		t.Fatal(err)
	}
	return converter
}

func mustConvert(t testing.TB, converter *Converter, src []byte) []byte {
	t.Helper()
	dst := make([]byte, converter.out.Stride*converter.out.Height)
	if err := converter.Convert(dst, src); err != nil {
		t.Fatal(err)
	}
	return dst
}

func forEachTier(t *testing.T, test func(t *testing.T)) {
	for _, tier := range tiers {
		t.Run(tier.name, func(t *testing.T) {
			t.Setenv(tierVariable, tier.name)
			test(t)
		})
	}
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func fillRandom(random *rand.Rand, b []byte) []byte {
	for i := range b {
		b[i] = byte(random.Uint32())
	}
	return b
}

func wordsOf(samples ...int) []byte {
	var b []byte
	for _, sample := range samples {
		b = binary.LittleEndian.AppendUint16(b, uint16(sample))
	}
	return b
}

// guardedPage returns a page between two that fault when touched.
func guardedPage(t testing.TB) []byte {
	page := os.Getpagesize()
	all, err := unix.Mmap(-1, 0, 3*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(all) })
	inside := all[page : 2*page : 2*page]
	if err := unix.Mprotect(inside, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return inside
}

func writableLayouts() (writable []*layout) {
	for i := range layouts {
		if layouts[i].locate != nil {
			writable = append(writable, &layouts[i])
		}
	}
	return writable
}

func sourceOf(format Format) source { return newSource(format, DefaultComp1Offset) }

// checkShifted compares dst with the reference's reading of src, sample by
// sample, and checks that the padding is zero.
func checkShifted(t testing.TB, config Config, dst, src []byte) {
	t.Helper()
	in, out := config.In, config.Output()
	from, to := sourceOf(in.Format), sourceOf(out.Format)
	for y := range out.Height {
		srcRow, dstRow := src[in.Offset+(y+config.Crop.Top)*in.stride():], dst[y*out.Stride:]
		for x := range out.Width {
			want := from.sampleAt(srcRow, x+config.Crop.Left) << (16 - from.depth) >> (16 - to.depth)
			got := to.sampleAt(dstRow, x)
			// The reference ignores the bits above a word's depth, which must be zero.
			if to.groupSamples == 1 && to.depth > 8 {
				got = sourceOf(Format{Mono, 16, to.packing}).sampleAt(dstRow, x)
			}
			if got != want {
				t.Fatalf("%+v: sample (%d,%d) is %d, want %d", config, x, y, got, want)
			}
		}
		for _, padding := range dstRow[to.rowBytes(out.Width):min(out.Stride, len(dstRow))] {
			if padding != 0 {
				t.Fatalf("%+v: row %d's padding is not zero", config, y)
			}
		}
	}
}
