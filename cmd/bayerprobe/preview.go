package main

import (
	"cmp"
	"errors"
	"image"
	"image/png"
	"math"
	"os"

	"bayerunpack/internal/colour"
	"bayerunpack/internal/demosaic"
	"bayerunpack/unpack"
)

// A frame of more pixels than this is previewed at half its size.
const fullSizePixels = 5 << 20

func writePreview(path string, dump *os.File, f finding) error {
	own, err := dump.Stat()
	if other, _ := os.Stat(path); err == nil && other != nil && os.SameFile(own, other) {
		return errors.New("it would overwrite the dump")
	}
	r := f.advised()
	frame := r.Frame
	frame.Offset = 0
	data := make([]byte, frame.MinSize())
	if _, err = f.header.Untiled(dump).ReadAt(data, start(r)); err != nil {
		return err
	}
	picture, err := develop(frame, data, f.ColoursOpen && frame.Format.Order != unpack.Mono)
	if err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return cmp.Or((&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(file, picture), file.Close())
}

// develop returns the frame balanced and brightened. With bothWays, a twin with
// red and blue swapped stands to its right.
func develop(frame unpack.Frame, data []byte, bothWays bool) (*image.RGBA, error) {
	config := demosaic.Config{In: frame, Comp1Offset: unpack.DefaultComp1Offset, Out: demosaic.RGBx}
	if frame.Width*frame.Height > fullSizePixels {
		config.Width, config.Height = frame.Width/2, frame.Height/2
	}
	converter, err := demosaic.NewConverter(config)
	if err != nil {
		return nil, err
	}
	width, height := config.Size()
	bounds := image.Rect(0, 0, width, height)
	if bothWays {
		bounds.Max.X *= 2
	}
	picture := image.NewRGBA(bounds)
	convert := func(look demosaic.Look) error {
		return cmp.Or(converter.SetLook(look), converter.Convert([3]demosaic.Plane{{Data: picture.Pix, Stride: picture.Stride}}, data))
	}

	// The grey world suits either way round of red and blue.
	settings := colour.Settings{Levels: unpack.DefaultLevels(), Balance: colour.GreyWorld}
	settings.Black, settings.Gamma = colour.Automatic, previewGamma
	found, err := new(colour.Meter).Look(colour.Source{Frame: frame, Comp1Offset: config.Comp1Offset}, data, settings)
	if err != nil {
		return nil, err
	}
	look := found.Look
	if err = convert(look); err != nil {
		return nil, err
	}
	look.Gain = brightening(picture, width)
	if err = convert(look); err != nil {
		return nil, err
	}
	for y := 0; bothWays && y < height; y++ {
		row := picture.Pix[y*picture.Stride:]
		for x := 0; x < 4*width; x += 4 {
			copy(row[4*width+x:], []byte{row[x+2], row[x+1], row[x], row[x+3]})
		}
	}
	return picture, nil
}

const previewGamma = 2.2

// brightening returns the gain that leaves a fiftieth of the greens at white.
func brightening(picture *image.RGBA, width int) float64 {
	var counts [256]int
	height := picture.Rect.Dy()
	for y := range height {
		for x := range width {
			counts[picture.Pix[y*picture.Stride+4*x+1]]++
		}
	}
	level := len(counts) - 1
	for above := counts[level]; level > 1 && above <= width*height/50; above += counts[level] {
		level--
	}
	return min(math.Pow(255/float64(level), previewGamma), unpack.MaxGain)
}
