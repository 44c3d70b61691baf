package meter

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"bayerunpack/unpack"
)

var source = Source{Frame: unpack.Frame{
	Format: unpack.Format{Order: unpack.RGGB, Depth: 16, Packing: unpack.LittleEndian}, Width: 640, Height: 96,
}}

// frameOf has the noise of a 10-bit sensor at some gain.
func frameOf(noise *rand.Rand, light func(x, y int) float64) (data []byte) {
	for i := range source.Frame.Width * source.Frame.Height {
		value := light(i%source.Frame.Width, i/source.Frame.Width)
		if value > 0 {
			value += 128 * noise.NormFloat64()
		}
		data = binary.LittleEndian.AppendUint16(data, uint16(min(max(value, 0), 65535)))
	}
	return data
}

// shadowed is black for its left tenth.
func shadowed(black float64) func(x, y int) float64 {
	return func(x, _ int) float64 { return black + 80*float64(max(x-64, 0)) }
}

func flat(level float64) func(x, y int) float64 { return func(int, int) float64 { return level } }

func level(t *testing.T, b *Black, frame []byte) float64 {
	t.Helper()
	got, err := b.Level(source, frame)
	if err != nil {
		t.Fatal(err)
	}
	return float64(got)
}

func TestBlackIsFoundAtOnceAndStays(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 1))
	for _, black := range []float64{0, 1024, 3200, 3840, 4096} {
		var b Black
		first := level(t, &b, frameOf(noise, shadowed(black)))
		if math.Abs(first-black) > 64 {
			t.Errorf("black %g was found as %g", black, first)
		}
		for i := range 50 {
			if got := level(t, &b, frameOf(noise, shadowed(black))); got != first {
				t.Fatalf("black %g moved from %g to %g in frame %d", black, first, got, i)
			}
		}
	}
}

func TestBlackFallsSmoothlyWhenAShadowAppears(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	var b Black
	previous, shadow := level(t, &b, frameOf(noise, flat(20000))), frameOf(noise, shadowed(1024))
	if previous != 4096 {
		t.Errorf("a bright scene gave %g", previous)
	}
	for range 100 {
		got := level(t, &b, shadow)
		if got > previous || previous-got > 320 {
			t.Fatalf("the level went from %g to %g", previous, got)
		}
		previous = got
	}
	if math.Abs(previous-1024) > 64 {
		t.Errorf("the level ended at %g", previous)
	}
}

func TestBlackIgnoresEmptyAndDamagedFrames(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 3))
	good := frameOf(noise, shadowed(3200))
	cutShort := slices.Concat(good[:len(good)/2], make([]byte, len(good)/2))
	damaged := slices.Concat(good[:len(good)/2], frameOf(noise, flat(500))[len(good)/2:])
	var b Black
	level(t, &b, frameOf(noise, flat(0)))
	for i := range 100 {
		frame := good
		if i == 0 {
			frame = cutShort
		} else if i%32 > 20 {
			frame = damaged
		}
		if got := level(t, &b, frame); math.Abs(got-3200) > 64 {
			t.Fatalf("frame %d has a level of %g", i, got)
		}
	}
}

func TestEverySmallSizeIsMeasuredWithinItsCrop(t *testing.T) {
	for size := range 70 * 6 {
		width, height := 1+size%70, 1+size/70
		small := Source{
			Frame: unpack.Frame{Format: unpack.Format{Depth: 8}, Width: width + 1, Height: height + 1, Offset: 3},
			Crop:  unpack.Crop{Left: 1, Top: 1},
		}
		data := make([]byte, small.Frame.MinSize())
		for i := range width * height {
			data[3+(1+i/width)*(width+1)+1+i%width] = 9
		}
		if got, err := new(Black).Level(small, data); got != 9<<8 || err != nil {
			t.Errorf("%dx%d: %d (%v)", width, height, got, err)
		}
	}
}

func TestMeasuringAllocatesNothing(t *testing.T) {
	frame := frameOf(rand.New(rand.NewPCG(1, 4)), shadowed(1024))
	var b Black
	var balance Balance
	if count := testing.AllocsPerRun(20, func() {
		black, _ := b.Level(source, frame)
		_, _, _ = balance.Gains(source, frame, black, 65535)
	}); count > 0 {
		t.Errorf("%g allocations a frame", count)
	}
}
