package probe

import (
	"cmp"
	"flag"
	"fmt"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

var (
	dumps     = flag.Int("dumps", 22, "how many seeded dumps TestRates tries")
	firstSeed = flag.Int("first", 0, "the seed of the first")
	odd       = flag.Bool("odd", false, "give each seeded dump black bars, a dark start, stacked views or phase-detection pixels")
	thorough  = flag.Bool("thorough", false, "leave out none of the slow cases")
)

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

func knownOf(f unpack.Frame) Known {
	return Known{Formats: []unpack.Format{f.Format}, Width: f.Width, Height: f.Height}
}

// photographs returns those in $BAYER_PHOTOS, each as it is and made linear.
func photographs(t *testing.T) (pictures []*scene.Picture) {
	folder := os.Getenv("BAYER_PHOTOS")
	if folder == "" {
		t.Log("generated scenes only: set BAYER_PHOTOS to a folder of PNG photographs")
		return nil
	}
	paths, _ := filepath.Glob(filepath.Join(folder, "*.png"))
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		photo, err := png.Decode(file)
		if err = cmp.Or(err, file.Close()); err != nil {
			t.Fatal(err)
		}
		pictures = append(pictures, scene.FromImage(photo, false), scene.FromImage(photo, true))
	}
	return pictures
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// seededDump takes the layouts in turn, and all else at random.
func seededDump(seed int, photos []*scene.Picture) scene.Dump {
	random := rand.New(rand.NewPCG(uint64(seed), 3))
	d := scene.Dump{Seed: uint64(seed), Rubbish: random.IntN(2) == 0, Picture: scene.Leaves(uint64(seed))}
	f := &d.Frame
	f.Format = testLayouts()[seed%len(testLayouts())]
	f.Format.Order = unpack.Order(random.IntN(5))
	size := pick(random, [2]int{640, 480}, [2]int{768, 512}, [2]int{1280, 720}, [2]int{320, 240}, [2]int{64, 48},
		[2]int{100 + random.IntN(700), 100 + random.IntN(400)}, [2]int{201 + 2*random.IntN(280), 151 + 2*random.IntN(180)},
		[2]int{200 + 4*random.IntN(200), 150 + 2*random.IntN(200)})
	f.Width, f.Height = size[0], size[1]
	f.Stride = int(roundUp(int64(rowBytes(*f)), pick[int64](random, 1, 1, 1, 4, 16, 32, 64, 256))) + pick(random, 0, 0, 0, 0, 0, 0, 0, 1+random.IntN(40))
	d.Frames, d.Pan = pick(random, 1, 1, 1, 2, 3, 7), pick(random, 0, 1, 6)
	header := pick(random, 17, 128, 512, 4096, 1+random.IntN(3000))
	switch random.IntN(6) {
	case 0:
		f.Offset = header
	case 1:
		if d.FileOffset = header; d.Frames == 1 {
			f.Offset, d.FileOffset = header, 0
		}
	}
	d.FrameSize = int(paddedSize(*f, f.Stride))
	d.FrameSize = pick(random, d.FrameSize, d.FrameSize, d.FrameSize, d.FrameSize, d.FrameSize, d.FrameSize,
		int(roundUp(int64(d.FrameSize), pageSize)), d.FrameSize+f.Stride*(1+random.IntN(16)))
	if random.IntN(3) > 0 && len(photos) > 0 {
		d.Picture = pick(random, photos...)
	}
	if random.IntN(8) == 0 {
		d.Picture = d.Picture.Blurred(8)
	}
	d.Gains = pick(random, [3]float32{1, 1, 1}, [3]float32{0.6, 1, 0.45}, [3]float32{0.5, 1, 0.7}, [3]float32{0.9, 1, 0.25})
	d.Exposure, d.Black = pick[float32](random, 1, 1, 1, 0.7, 1.5), pick[float32](random, 0, 1.0/16)
	d.Noise = pick[float32](random, -1, 0.002, 0.005, 0.01, 0.03)
	if f.Format.Packing == unpack.Comp1 {
		d.Black = 1.0 / 16
	} else if f.Format.Depth > 10 && random.IntN(5) == 0 {
		d.Bits, d.RepeatBits = 10, random.IntN(2) == 0
	}
	return d
}

// withOddity adds one thing that looks like another way to cut or name the frames.
func withOddity(d scene.Dump) scene.Dump {
	random := rand.New(rand.NewPCG(d.Seed, 5))
	switch random.IntN(4) {
	case 0:
		d.Bars = d.Frame.Width / 8
	case 1:
		d.DarkFrames = pick(random, 1, 4, 12)
		d.Frames += d.DarkFrames
	case 2:
		d.Views = 2
	case 3:
		d.PhasePixels = pick(random, 8, 16)
	}
	return d
}

func truthOf(d scene.Dump) Reading {
	r := Reading{d.Frame, int64(d.FileOffset), d.FrameSize}
	r.Frame.Stride = cmp.Or(d.Frame.Stride, rowBytes(d.Frame))
	r.FrameSize = cmp.Or(d.FrameSize, int(paddedSize(r.Frame, r.Frame.Stride)))
	return r
}

// misnamed returns the frame in another layout that its buffer would hold.
func misnamed(seed int, frame unpack.Frame) (unpack.Frame, bool) {
	random := rand.New(rand.NewPCG(uint64(seed), 4))
	for range 20 {
		other := frame
		other.Format = pick(random, testLayouts()...)
		other.Format.Order = frame.Format.Order
		// A name with more bits than the samples have only makes them darker.
		isDeeper := other.Format.Packing == frame.Format.Packing && isWords(frame.Format) && other.Format.Depth >= frame.Format.Depth
		if other != frame && other.Validate() == nil && !isDeeper {
			return other, true
		}
	}
	return frame, false
}

// TestRates is the method behind the figures in docs/dumps.md.
func TestRates(t *testing.T) {
	photos := photographs(t)
	if testing.Short() {
		*dumps = 4
	}
	// An oddity may make two readings of a header or a height equally true.
	mislead := t.Errorf
	if *odd {
		mislead = t.Logf
	}
	var right, certain, toldRight, denied, wrongNames, mended int
	for seed := *firstSeed; seed < *firstSeed+*dumps; seed++ {
		d := seededDump(seed, photos)
		if *odd {
			d = withOddity(d)
		}
		data, truth := d.Bytes(), truthOf(d)
		name := fmt.Sprintf("seed %d, %d of %s", seed, d.Frames, truth.Properties())
		a, err := examineBytes(data, Known{})
		switch {
		case err == nil && isRight(a.Reading, truth):
			if right++; a.Certain {
				certain++
			}
		case a.Certain:
			mislead("%s: certain of %s", name, a.Properties())
		default:
			t.Logf("%s: told nothing, got %s, %v", name, a.Properties(), err)
		}

		a, err = examineBytes(data, knownOf(d.Frame))
		switch {
		case a.Certain && a.Reading != truth:
			mislead("%s: told the format and size, certain of %s", name, a.Properties())
		case a.Contradiction != nil:
			denied++
			t.Logf("%s: told the truth, but %v", name, a.Contradiction)
		case a.Reading == truth:
			toldRight++
		default:
			t.Logf("%s: told the format and size, got %s, %v", name, a.Properties(), err)
		}

		buffer := data[d.FileOffset:][:d.FrameSize]
		if found := Check(d.Frame, buffer); found.Verdict == Better {
			t.Errorf("%s: a false alarm: %+v", name, found)
		}
		if other, ok := misnamed(seed, d.Frame); ok {
			wrongNames++
			if found := Check(other, buffer); found.Frame == d.Frame {
				mended++
			} else {
				t.Logf("%s: checked as %v, got %+v", name, other.Format, found)
			}
		}
	}
	t.Logf("of %d dumps, told nothing: %d right, %d certain; told the format and size: %d right, %d denied; Check mended %d of %d wrong names",
		*dumps, right, certain, toldRight, denied, mended, wrongNames)
	// A small set is allowed two misses by chance.
	if allowed := max(*dumps/20, 2); *dumps-min(right, toldRight) > allowed || wrongNames-mended > allowed {
		mislead("that is too few")
	}
	if denied > *dumps/200 {
		t.Error("too many true descriptions were denied")
	}
}

// Four have a header that is hard to place. The last is 8 bits, scaled to 10 and shifted to 16.
func TestHardSeeds(t *testing.T) {
	skipIfShort(t)
	photos := photographs(t)
	for _, seed := range []int{702840, 703314, 703966, 900636, 801753} {
		d := seededDump(seed, photos)
		for _, known := range []Known{{}, knownOf(d.Frame)} {
			if a, err := examineBytes(d.Bytes(), known); err != nil || a.Contradiction != nil || a.Certain && !isRight(a.Reading, truthOf(d)) {
				t.Errorf("seed %d: %s, certain %v, %v, %v", seed, a.Properties(), a.Certain, a.Contradiction, err)
			}
		}
	}
}
