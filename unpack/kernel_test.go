package unpack

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
)

func randomConfig(random *rand.Rand, from, to *layout) Config {
	order := Order(random.IntN(len(orderNames)))
	in := Frame{Format: Format{order, from.depth, from.packing}, Width: 1 + random.IntN(200), Height: 1 + random.IntN(5)}
	config := Config{In: in}
	if random.IntN(2) == 0 {
		config.In.Stride = from.rowBytes(in.Width) + random.IntN(70)
		config.In.Offset = random.IntN(40)
	}
	if random.IntN(2) == 0 {
		left, top := random.IntN(in.Width), random.IntN(in.Height)
		config.Crop = Crop{left, random.IntN(in.Width - left), top, random.IntN(in.Height - top)}
	}
	config.Out = Format{config.Crop.Order(order), to.depth, to.packing}
	if random.IntN(2) == 0 {
		config.OutStride = config.Output().Stride + random.IntN(70)
	}
	return config
}

// checkBetweenGuards converts random bytes with both buffers against the guard
// page before them, and again against the one after.
func checkBetweenGuards(t testing.TB, random *rand.Rand, config Config, dstPages, srcPages []byte) {
	converter := mustPlan(t, config)
	srcSize, dstSize := config.In.MinSize(), config.Output().MinSize()
	for _, buffers := range [][2][]byte{
		{dstPages[:dstSize], srcPages[:srcSize]},
		{dstPages[len(dstPages)-dstSize:], srcPages[len(srcPages)-srcSize:]},
	} {
		dst, src := fillRandom(random, buffers[0]), fillRandom(random, buffers[1])
		if err := converter.Convert(dst, src); err != nil {
			t.Fatal(err)
		}
		checkShifted(t, config, dst, src)
	}
}

func TestEveryKernelMatchesTheReference(t *testing.T) {
	dst, src := guardedPage(t), guardedPage(t)
	forEachTier(t, func(t *testing.T) {
		random := seeded(1)
		for i := range layouts {
			for _, to := range writableLayouts() {
				for range 12 {
					checkBetweenGuards(t, random, randomConfig(random, &layouts[i], to), dst, src)
				}
			}
		}
	})
}

func FuzzKernels(f *testing.F) {
	f.Add(uint64(1), uint8(1), uint8(7))
	f.Add(uint64(2), uint8(18), uint8(0))
	dst, src := guardedPage(f), guardedPage(f)
	writable := writableLayouts()
	f.Fuzz(func(t *testing.T, seed uint64, from, to uint8) {
		random := seeded(seed)
		config := randomConfig(random, &layouts[int(from)%len(layouts)], writable[int(to)%len(writable)])
		for _, tier := range tiers {
			t.Setenv(tierVariable, tier.name)
			checkBetweenGuards(t, random, config, dst, src)
		}
	})
}

// Random words would seldom land on the edges of comp1's special cases.
func TestComp1OverEveryModeAndPairOfCodes(t *testing.T) {
	random := seeded(2)
	var src []byte
	for low := range uint32(1 << 18) {
		src = binary.LittleEndian.AppendUint32(src, low|random.Uint32()<<18)
	}
	in := Frame{Format: mustParse(t, "mono16comp1"), Width: 1024, Height: len(src) / 1024}
	config := Config{In: in, Out: mustParse(t, "mono16le")}
	forEachTier(t, func(t *testing.T) {
		checkShifted(t, config, mustConvert(t, mustPlan(t, config), src), src)
	})
}

func TestComp1Offset(t *testing.T) {
	// The first group is a known answer, and the second is over 65535 in part.
	src := append([]byte{0x13, 0x34, 0x56, 0x78, 0x9b, 0xbc, 0xde, 0x70}, bytes.Repeat([]byte{0xff}, 8)...)
	values := []int{5120, 17920, 8192, 12800, 23296, 24576, 20992, 5632, 73728, 73728, 32768, 32768, 73728, 73728, 32768, 32768}
	in := Frame{Format: mustParse(t, "mono16comp1"), Width: 5 * len(values), Height: 1}
	forEachTier(t, func(t *testing.T) {
		converter := mustPlan(t, Config{In: in, Out: mustParse(t, "mono16le")})
		for _, offset := range []int{0, 1, 2048, 40000, 65535} {
			if err := converter.SetComp1Offset(offset); err != nil {
				t.Fatal(err)
			}
			got := mustConvert(t, converter, bytes.Repeat(src, 5))
			for x := range in.Width {
				if want := min(65535, values[x%len(values)]+offset); int(word(got, x)) != want {
					t.Fatalf("offset %d: sample %d is %d, want %d", offset, x, word(got, x), want)
				}
			}
		}
	})
}

func TestOtherPackingsIgnoreTheComp1Offset(t *testing.T) {
	format := mustParse(t, "mono16le")
	forEachTier(t, func(t *testing.T) {
		converter := mustPlan(t, Config{In: Frame{Format: format, Width: 1, Height: 1}, Out: format})
		if err := converter.SetComp1Offset(100); err != nil || word(mustConvert(t, converter, wordsOf(7)), 0) != 7 {
			t.Errorf("the sample changed (%v)", err)
		}
	})
}

func TestAVX512FallsBackToAVX2(t *testing.T) {
	t.Setenv(tierVariable, "avx512")
	chosen, err := chooseTier()
	if hasAVX2 := tiers[0].name == "avx2"; hasAVX2 != (err == nil) || hasAVX2 && chosen.name != "avx2" {
		t.Errorf("got %q, %v", chosen.name, err)
	}
}

func TestAnyNumberOfThreadsGivesTheSameBytes(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	for _, name := range []string{"rggb10p", "rggb10ipu3"} {
		config := Config{
			In:   Frame{Format: mustParse(t, name), Width: 1503, Height: 1001},
			Crop: Crop{Left: 2},
			Out:  mustParse(t, "rggb16le"),
		}
		src := fillRandom(seeded(3), make([]byte, config.In.MinSize()))
		want := mustConvert(t, mustPlan(t, config), src)
		for config.Threads = 2; config.Threads <= 5; config.Threads++ {
			converter := mustPlan(t, config)
			if converter.team.Size() != config.Threads {
				t.Fatalf("%d workers for %d threads", converter.team.Size(), config.Threads)
			}
			if !bytes.Equal(mustConvert(t, converter, src), want) {
				t.Errorf("%s differs with %d threads", name, config.Threads)
			}
		}
	}
}

func TestSmallFramesAreNotSplit(t *testing.T) {
	format := mustParse(t, "rggb")
	config := Config{In: Frame{Format: format, Width: 640, Height: 480}, Out: format, Threads: 8}
	if workers := mustPlan(t, config).team.Size(); workers != 1 {
		t.Errorf("%d workers, want 1", workers)
	}
}

func TestConvertDoesNotAllocate(t *testing.T) {
	for _, threads := range []int{1, 2} {
		for _, out := range []string{"rggb", "rggb12be", "rggb12lsb", "rggb12msb"} {
			in := Frame{Format: mustParse(t, "rggb12p"), Width: 1024, Height: 512}
			converter := mustPlan(t, Config{In: in, Out: mustParse(t, out), Threads: threads})
			src, dst := make([]byte, in.MinSize()), make([]byte, converter.out.MinSize())
			levels := DefaultLevels()
			if allocations := testing.AllocsPerRun(5, func() {
				levels.RedGain = 3 - levels.RedGain
				converter.GreyWorld(src)
				if converter.SetLevels(levels) != nil || converter.Convert(dst, src) != nil {
					t.Fatal("conversion failed")
				}
			}); allocations != 0 {
				t.Errorf("%s, %d threads: %v allocations a frame", out, threads, allocations)
			}
		}
	}
}

// The emulated runs say which kernel their processor must get.
func TestPicksTheExpectedKernel(t *testing.T) {
	want := os.Getenv("EXPECTED_KERNEL")
	if want == "" {
		t.Skip("EXPECTED_KERNEL is not set")
	}
	format := mustParse(t, "rggb")
	if got := mustPlan(t, Config{In: Frame{Format: format, Width: 1, Height: 1}, Out: format}).Kernel(); got != want {
		t.Errorf("kernel %s, want %s", got, want)
	}
}
