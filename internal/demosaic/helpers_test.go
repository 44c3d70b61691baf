package demosaic

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"bayerunpack/unpack"
)

var (
	neutral      = Look{Levels: unpack.DefaultLevels()}
	daylight     = unpack.Levels{Black: 4096, White: 65535, Gain: 1.2, RedGain: 1.9, BlueGain: 1.6}
	cameraMatrix = [3][3]float64{{1.6, -0.4, -0.2}, {-0.3, 1.5, -0.2}, {0.05, -0.65, 1.6}}
	// contrast is of the kind that tuning files have.
	contrast = &Curve{[][2]float64{
		{0, 0}, {1.0 / 64, 0.08}, {1.0 / 32, 0.14}, {0.047, 0.19}, {1.0 / 16, 0.235}, {0.094, 0.315}, {0.125, 0.39}, {0.156, 0.455}, {0.19, 0.515},
		{0.22, 0.565}, {0.25, 0.61}, {0.31, 0.685}, {0.375, 0.75}, {0.44, 0.8}, {0.5, 0.835}, {0.625, 0.89}, {0.75, 0.935}, {0.875, 0.97}, {1, 1},
	}}
	// knee is one that chords can follow, and parabolas cannot.
	knee = &Curve{[][2]float64{{0, 0}, {0.1875, 0.6}, {1, 1}}}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// scaled cuts a number of random cases down for emulators and the race detector.
func scaled(cases int) int {
	if testing.Short() {
		return cases / 3
	}
	return cases
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func fillRandom(random *rand.Rand, b []byte) []byte {
	for i := range b {
		b[i] = byte(random.Uint32())
	}
	return b
}

func frameOf(format string, width, height int) unpack.Frame {
	return unpack.Frame{Format: must(unpack.ParseFormat(format)), Width: width, Height: height}
}

// mosaic makes an unpadded frame of bytes or little-endian words.
func mosaic(in unpack.Frame, sample func(x, y int, c colour) int) (src []byte) {
	for y := range in.Height {
		for x := range in.Width {
			c := green
			if in.Format.Order != unpack.Mono {
				c = colour(strings.IndexByte("rgb", in.Format.Order.String()[y%2*2+x%2]))
			}
			if value := sample(x, y, c); in.Format.Depth == 8 {
				src = append(src, byte(value))
			} else {
				src = binary.LittleEndian.AppendUint16(src, uint16(value))
			}
		}
	}
	return src
}

func newPlanes(config Config) (planes [3]Plane) {
	for i := range planes {
		rowBytes, rows := config.planeSize(i)
		planes[i] = Plane{make([]byte, rowBytes*rows), rowBytes}
	}
	return planes
}

func mustConvert(t testing.TB, c *Converter, look Look, src []byte) [3]Plane {
	t.Helper()
	planes := newPlanes(c.config)
	if err := c.SetLook(look); err != nil {
		t.Fatal(err)
	}
	if err := c.Convert(planes, src); err != nil {
		t.Fatal(err)
	}
	return planes
}

// rgbAt reads a picture in RGB or RGBA64LE.
func rgbAt(format Format, plane Plane, x, y int) (rgb [3]int) {
	for c := range rgb {
		if row := plane.Data[y*plane.Stride:]; format == RGB {
			rgb[c] = int(row[3*x+c])
		} else {
			rgb[c] = int(binary.LittleEndian.Uint16(row[8*x+2*c:]))
		}
	}
	return rgb
}

// guardedPages returns some pages between two that fault when touched.
func guardedPages(t testing.TB) []byte {
	const size = 1 << 19
	page := os.Getpagesize()
	all := must(unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE))
	t.Cleanup(func() { _ = unix.Munmap(all) })
	inside := all[page : page+size : page+size]
	if err := unix.Mprotect(inside, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return inside
}
