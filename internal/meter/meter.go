// Package meter follows a stream's black level and white balance from a sparse
// sample of its frames, and keeps both steady.
package meter

import (
	"bayerunpack/unpack"
)

// step is how far each frame moves a value towards its own.
const step = 0.1

// Source says where the samples to be measured lie in a buffer.
type Source struct {
	Frame       unpack.Frame
	Crop        unpack.Crop
	Comp1Offset int
}

// reader is a converter to 16-bit words, made again when its source changes.
type reader struct {
	*unpack.Converter
	source Source
}

func (r *reader) aim(source Source) error {
	if r.Converter != nil && r.source == source {
		return nil
	}
	words := unpack.Format{Order: source.Crop.Order(source.Frame.Format.Order), Depth: 16, Packing: unpack.LittleEndian}
	converter, err := unpack.NewConverter(unpack.Config{In: source.Frame, Crop: source.Crop, Out: words})
	if err == nil {
		err = converter.SetComp1Offset(source.Comp1Offset)
	}
	if err == nil {
		*r = reader{converter, source}
	}
	return err
}

// Balance follows the gains that make the scene's average grey. The zero value
// is ready.
type Balance struct {
	reader     reader
	isMeasured bool
	red, blue  float64
}

// Forget makes the next frame get its own gains.
func (b *Balance) Forget() { b.isMeasured = false }

// Gains returns the red and blue gains for the frame in src.
func (b *Balance) Gains(source Source, src []byte, black, white int) (red, blue float64, err error) {
	levels := unpack.DefaultLevels()
	levels.Black, levels.White = black, white
	if err = b.reader.aim(source); err == nil {
		err = b.reader.SetLevels(levels)
	}
	if err != nil {
		return 1, 1, err
	}
	red, blue, ok := b.reader.GreyWorld(src)
	switch {
	case !b.isMeasured:
		b.red, b.blue, b.isMeasured = red, blue, ok
	case ok:
		b.red, b.blue = b.red+step*(red-b.red), b.blue+step*(blue-b.blue)
	}
	return b.red, b.blue, nil
}
