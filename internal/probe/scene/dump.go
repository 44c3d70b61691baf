// Package scene makes dumps of seeded scenes, as a camera would, for tests.
package scene

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"strings"

	"bayerunpack/unpack"
)

// Dump describes a file of frames. Only Frame is needed, and must be valid.
type Dump struct {
	Frame unpack.Frame
	// Frames is 1 if 0. FrameSize is the offset and the rows if 0.
	Frames, FileOffset, FrameSize int
	// Rubbish fills headers, padding and trailers with random bytes, not zeros.
	Rubbish bool

	Seed uint64
	// Picture is Leaves(Seed) if nil. It is stretched over a larger frame, and cut to a smaller one.
	Picture *Picture
	// Pan is the pixels by which the scene moves from one frame to the next.
	Pan int
	// Gains of red, green and blue are a sensor's usual ones if all are 0. Exposure is 1 if 0.
	Gains    [3]float32
	Exposure float32
	// Black is the black level, and Noise the deviation at white, as shares of
	// the range. Noise is 0.004 if 0, and none if negative.
	Black, Noise float32
	// Bits, if not 0, is the sensor's own depth. The samples are shifted up from
	// it, over zeros or, with RepeatBits, over their own high bits.
	Bits       int
	RepeatBits bool

	// Bars is the black columns at each side, and DarkFrames the first frames that get no light.
	Bars, DarkFrames int
	// Views, if not 0, stacks so many in each frame, each a little to the side of the last.
	Views int
	// PhasePixels, if not 0, is how far apart each way lie pixels that get half the light.
	PhasePixels int
	// Mosaic, if not empty, is 16 letters of "rgbi": the colours of a 4x4 block, in place of the order's.
	Mosaic string
}

// Bytes returns the file.
func (d Dump) Bytes() []byte {
	random := rand.New(rand.NewPCG(d.Seed, 2))
	f := d.Frame
	row := f.Format.RowBytes(f.Width)
	f.Stride = cmp.Or(f.Stride, row)
	size, frames := cmp.Or(d.FrameSize, f.Offset+f.Stride*f.Height), max(d.Frames, 1)
	data := make([]byte, d.FileOffset+frames*size+8)
	for i := 0; d.Rubbish && i+8 <= len(data); i += 8 {
		binary.LittleEndian.PutUint64(data[i:], random.Uint64())
	}
	if d.Picture == nil {
		d.Picture = Leaves(d.Seed)
	}
	pack := packer(f)
	for n := range frames {
		d.expose(n, random, func(y int, samples []uint16) {
			pack(data[d.FileOffset+n*size+f.Offset+y*f.Stride:][:row], samples)
		})
	}
	return data[:len(data)-8]
}

// expose gives the rows of frame n, as 16-bit samples.
func (d Dump) expose(n int, random *rand.Rand, emit func(y int, samples []uint16)) {
	f, p := d.Frame, d.Picture
	gains := cmp.Or(d.Gains, [3]float32{0.6, 1, 0.45})
	mosaic := cmp.Or(d.Mosaic, mosaics[f.Format.Order])
	views := max(d.Views, 1)
	height := (f.Height + views - 1) / views
	exposure, noise := cmp.Or(d.Exposure, 1), max(cmp.Or(d.Noise, 0.004), 0)
	bits := cmp.Or(d.Bits, f.Format.Depth)
	const parallax = 8
	travel := d.Pan*(max(d.Frames, 1)-1) + parallax*(views-1)
	scaleX, scaleY := scale(p.width, f.Width+travel), scale(p.height, height)
	left, top := (float32(p.width)-scaleX*float32(f.Width+travel))/2, (float32(p.height)-scaleY*float32(height))/2
	source, samples := make([][3]float32, p.width+2), make([]uint16, f.Width)
	for y := range f.Height {
		p.row(source, float32(int(top))+scaleY*float32(y%height))
		for x := range samples {
			at := float32(int(left)) + scaleX*float32(x+n*d.Pan+y/height*parallax)
			channel := func(c int) float32 {
				a, b := source[int(at)][c], source[int(at)+1][c]
				return a + (at-float32(int(at)))*(b-a)
			}
			var light float32
			if c := strings.IndexByte("rgb", mosaic[y&3*4+x&3]); c >= 0 {
				light = channel(c) * gains[c] * exposure * d.shade(n, x, y)
			} else {
				light = channel(0) * infraredGain * exposure * d.shade(n, x, y)
			}
			// Shot noise grows with the root of the light, over a floor of read noise.
			light += noise * float32(math.Sqrt(float64(light+0.05))*random.NormFloat64())
			value := uint16(min(max(d.Black+(1-d.Black)*light, 0), 1)*float32(int(1)<<bits-1)+0.5) << (16 - bits)
			if samples[x] = value; d.RepeatBits {
				samples[x] |= value >> bits
			}
		}
		emit(y, samples)
	}
}

const infraredGain = 0.15

var mosaics = [...]string{
	unpack.BGGR: "bgbggrgrbgbggrgr", unpack.GBRG: "gbgbrgrggbgbrgrg", unpack.GRBG: "grgrbgbggrgrbgbg", unpack.RGGB: "rgrggbgbrgrggbgb",
	unpack.Mono: "gggggggggggggggg",
}

// shade is the share of the light that a pixel of frame n gets.
func (d Dump) shade(n, x, y int) float32 {
	switch {
	case n < d.DarkFrames || min(x, d.Frame.Width-1-x) < d.Bars:
		return 0
	case d.PhasePixels > 0 && x%d.PhasePixels == 2 && y%d.PhasePixels == 4:
		return 0.5
	}
	return 1
}

// scale is the picture's pixels for each of the frame's.
func scale(picture, frame int) float32 {
	if frame <= picture {
		return 1
	}
	return float32(picture-1) / float32(frame)
}

func packer(f unpack.Frame) func(row []byte, samples []uint16) {
	if f.Format.Packing == unpack.Comp1 {
		return compress
	}
	in := unpack.Frame{Format: unpack.Format{Order: f.Format.Order, Depth: 16, Packing: unpack.LittleEndian}, Width: f.Width, Height: 1}
	converter, err := unpack.NewConverter(unpack.Config{In: in, Out: f.Format})
	if err != nil {
		panic(err)
	}
	words := make([]byte, 2*f.Width)
	return func(row []byte, samples []uint16) {
		for x, value := range samples {
			binary.LittleEndian.PutUint16(words[2*x:], value)
		}
		if err := converter.Convert(row, words); err != nil {
			panic(err)
		}
	}
}
