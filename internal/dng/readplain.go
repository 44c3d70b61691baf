package dng

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"bayerunpack/unpack"
)

const (
	tagColorMap = 320

	photometricInverted = 0
	photometricGrey     = 1
	photometricPalette  = 3
)

var errNoGrey = errors.New("is neither a DNG file nor a grey picture. If it is a stills camera's own raw file, " + useLibRaw)

// readPlain reads a TIFF file without DNG's tags, whose pages are grey pictures.
func readPlain(directories []directory) (File, error) {
	isMosaic := func(d directory) bool { return d.integer(tagPhotometric, 0) == photometricCFA }
	pages := slices.DeleteFunc(slices.Clone(directories), func(d directory) bool {
		const reduced = 1
		return !d.has(tagImageWidth) || d.integer(tagNewSubFileType, 0)&reduced != 0
	})
	if len(pages) == 0 || slices.ContainsFunc(directories, isMosaic) {
		return File{}, errNoGrey
	}
	file, err := pages[0].readPage()
	if err != nil {
		return file, err
	}
	size := int64(file.Frame.Stride) * int64(file.Frame.Height)
	for n, page := range pages[1:] {
		next, err := page.readPage()
		if err != nil {
			return file, err
		}
		step := int64(next.Frame.Offset - file.Frame.Offset)
		if n == 0 {
			file.Gap = int(max(step-size, 0))
		}
		next.Frame.Offset = file.Frame.Offset
		if next.Frame != file.Frame || step != int64(n+1)*(size+int64(file.Gap)) || next.Tiles != nil || file.Tiles != nil {
			return file, fmt.Errorf("has %d pages that are not alike and evenly spaced. "+
				"libtiff's `tiffsplit FILE page- && cat page-*.tif > pages` makes a file that can be read", len(pages))
		}
	}
	file.MorePages = len(pages) - 1
	return file, nil
}

func (d directory) readPage() (file File, err error) {
	if d.integer(tagSamplesPerPixel, 1) != 1 || !d.isGrey() {
		return file, errNoGrey
	}
	if err := d.checkStorage(); err != nil {
		return file, err
	}
	err = d.readFrame(&file, unpack.Mono)
	return file, err
}

// isGrey takes in a palette that changes nothing, as Windows writes for eight bits.
func (d directory) isGrey() bool {
	if photometric := d.integer(tagPhotometric, photometricInverted); photometric != photometricPalette {
		return photometric == photometricGrey
	}
	const colours = 256
	palette := d.numbers(tagColorMap)
	for i, value := range palette {
		if math.Floor(value/256) != float64(i%colours) {
			return false
		}
	}
	return len(palette) == 3*colours
}
