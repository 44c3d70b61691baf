package unpack

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

func TestLevelsFollowTheFormula(t *testing.T) {
	forEachTier(t, func(t *testing.T) {
		random := seeded(4)
		writable := writableLayouts()
		for i := range 4 * len(layouts) {
			config := randomConfig(random, &layouts[i%len(layouts)], writable[random.IntN(len(writable))])
			converter, src := mustPlan(t, config), fillRandom(random, make([]byte, config.In.MinSize()))
			levels := Levels{Black: random.IntN(8192), White: 30000 + random.IntN(35536), Gamma: 0.3 + 3*random.Float64()}
			// The second turn changes the gains alone.
			for range 2 {
				levels.Gain, levels.RedGain, levels.BlueGain = 2*random.Float64(), 3*random.Float64(), 3*random.Float64()
				if err := converter.SetLevels(levels); err != nil {
					t.Fatal(err)
				}
				checkLevels(t, config, levels, mustConvert(t, converter, src), src)
			}
			if err := converter.SetLevels(DefaultLevels()); err != nil {
				t.Fatal(err)
			}
			checkShifted(t, config, mustConvert(t, converter, src), src)
		}
	})
}

func checkLevels(t *testing.T, config Config, levels Levels, dst, src []byte) {
	in, out := config.In, config.Output()
	gains := map[byte]float64{'r': levels.RedGain, 'b': levels.BlueGain, 'g': 1, 'm': 1, 'o': 1, 'n': 1}
	for y := range out.Height {
		for x := range out.Width {
			inX, inY := x+config.Crop.Left, y+config.Crop.Top
			v := sourceOf(in.Format).sampleAt(src[in.Offset+inY*in.stride():], inX) << (16 - in.Format.Depth)
			linear := float64(v-levels.Black) / float64(levels.White-levels.Black) *
				levels.Gain * gains[in.Format.Order.String()[inY%2*2+inX%2]]
			want := float64(int(1)<<out.Format.Depth-1) * math.Pow(min(max(linear, 0), 1), 1/levels.Gamma)
			if got := sourceOf(out.Format).sampleAt(dst[y*out.Stride:], x); math.Abs(float64(got)-want) > 0.5001 {
				t.Fatalf("%+v %+v: sample (%d,%d) is %d, want %.3f", config, levels, x, y, got, want)
			}
		}
	}
}

func TestBadLevels(t *testing.T) {
	format := mustParse(t, "rggb")
	converter := mustPlan(t, Config{In: Frame{Format: format, Width: 2, Height: 2}, Out: format})
	for text, spoil := range map[string]func(*Levels){
		"white level 4096 is not above the black level 4096": func(l *Levels) { l.Black, l.White = 4096, 4096 },
		"0 to 65535":  func(l *Levels) { l.White = 65536 },
		"gamma of 0":  func(l *Levels) { l.Gamma = 0 },
		"gain of -1":  func(l *Levels) { l.RedGain = -1 },
		"gain of NaN": func(l *Levels) { l.Gain = math.NaN() },
	} {
		levels := DefaultLevels()
		spoil(&levels)
		wantError(t, converter.SetLevels(levels), text)
	}
}

func TestGreyWorld(t *testing.T) {
	const width, height, black = 200, 100, 4096
	scene := func(sample func(x int, colour byte) int) []byte {
		var samples []int
		for i := range width * height {
			samples = append(samples, sample(i%width, "grbg"[i/width%2*2+i%2]))
		}
		return wordsOf(samples...)
	}
	tinted := func(x int, colour byte) int {
		if x > width/2 && colour == 'g' {
			return 65535
		}
		return black + map[byte]int{'r': 4000, 'g': 8000, 'b': 5000}[colour]
	}
	for _, crop := range []Crop{{}, {Left: 1}, {Left: 3, Top: 1}} {
		in := Frame{Format: mustParse(t, "grbg16le"), Width: width, Height: height}
		converter := mustPlan(t, Config{In: in, Crop: crop, Out: Format{crop.Order(GRBG), 8, Byte}})
		levels := DefaultLevels()
		levels.Black = black
		if err := converter.SetLevels(levels); err != nil {
			t.Fatal(err)
		}
		if red, blue, ok := converter.GreyWorld(scene(tinted)); !ok || red != 2 || blue != 1.6 {
			t.Errorf("%+v: gains %v and %v (%v), want 2 and 1.6", crop, red, blue, ok)
		}
		for _, flat := range []int{black, 65535} {
			if _, _, ok := converter.GreyWorld(scene(func(int, byte) int { return flat })); ok {
				t.Errorf("a flat %d gave gains", flat)
			}
		}
	}
}

func TestGreyWorldAddsTheComp1Offset(t *testing.T) {
	// In mode 1 with B, C and D at 64, all four samples of a word are 64*A.
	flat := func(a uint32) []byte { return binary.LittleEndian.AppendUint32(nil, 1|a<<2|64<<11|64<<18|64<<25) }
	src := slices.Concat(flat(100), flat(200), flat(200), flat(100))
	converter := mustPlan(t, Config{In: Frame{Format: mustParse(t, "rggb16comp1"), Width: 8, Height: 2}, Out: mustParse(t, "rggb")})
	for offset, want := range map[int]float64{0: 2, 6400: 1.5} {
		if err := converter.SetComp1Offset(offset); err != nil {
			t.Fatal(err)
		}
		if red, blue, _ := converter.GreyWorld(src); red != want || blue != want {
			t.Errorf("offset %d: gains %v and %v, want %v", offset, red, blue, want)
		}
	}
}

func TestPickerMatchesTheReference(t *testing.T) {
	random := seeded(7)
	for i := range layouts {
		from := sourceOf(Format{Mono, layouts[i].depth, layouts[i].packing})
		p := newPicker(from)
		for x := range 60 {
			// Each row ends with the sample.
			upper, lower := fillRandom(random, make([]byte, from.rowBytes(x+1))), fillRandom(random, make([]byte, from.rowBytes(x+1)))
			above, below := p.column(upper, lower, x)
			if up := 16 - from.depth; above != from.sampleAt(upper, x)<<up || below != from.sampleAt(lower, x)<<up {
				t.Fatalf("%d%s: sample %d is %d and %d", from.depth, from.suffix, x, above, below)
			}
		}
	}
}
