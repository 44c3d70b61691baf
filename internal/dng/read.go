package dng

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// File is what a DNG file's header says.
type File struct {
	// Frame is the whole raw image, masked edges included, with its own order.
	// Its stride is set, and its offset counts from the start of the file.
	Frame unpack.Frame
	// Masked is the edges of Frame that saw no light.
	Masked unpack.Crop
	Tags
	// Size is the end of all that the header points to, which is where the next
	// file starts if several are joined.
	Size int64
}

// ErrNotDNG is the error for a TIFF file that is no DNG file.
var ErrNotDNG = errors.New("this is a TIFF file but no DNG file; if it is a stills camera's own raw file, LibRaw can read it")

func unsupported(format string, values ...any) error {
	return fmt.Errorf("the DNG file %s, which cannot be read here: use LibRaw, whose unprocessed_raw turns a mosaic into a PGM file",
		fmt.Sprintf(format, values...))
}

// Read reads a file's header, and none of its samples. size is the length of the
// whole file, or negative if that is unknown. r may hold only the file's first
// part: where the header needs more, the error is a *ShortError.
func Read(r io.ReaderAt, size int64) (File, error) {
	t := &tiff{file: r, size: size}
	directories := t.directories()
	if t.err != nil {
		return File{}, t.err
	}
	first := directories[0]
	if !first.has(tagDNGVersion) {
		return File{}, ErrNotDNG
	}
	file, err := readRaw(first, directories)
	for _, d := range directories {
		t.end = max(t.end, d.stripsEnd())
	}
	// A value that could not be read may have misled a later check.
	if t.err != nil {
		err = t.err
	}
	if err != nil {
		return File{}, err
	}
	samplesEnd := int64(file.Frame.MinSize())
	if file.Size = max(t.end, samplesEnd); size >= 0 {
		if samplesEnd > size {
			return File{}, fmt.Errorf("the DNG file is cut off: its %dx%d samples end at byte %d, and it has %d",
				file.Frame.Width, file.Frame.Height, samplesEnd, size)
		}
		file.Size = min(file.Size, size)
	}
	return file, nil
}

func readRaw(first directory, directories []directory) (file File, err error) {
	i := slices.IndexFunc(directories, func(d directory) bool {
		photometric := d.integer(tagPhotometric, 0)
		return d.integer(tagNewSubFileType, 0) == 0 && (photometric == photometricCFA || photometric == photometricLinearRaw)
	})
	if i < 0 {
		return file, damaged("none of its directories holds a raw image")
	}
	raw := directories[i]
	if err := raw.checkStorage(); err != nil {
		return file, err
	}
	frame := &file.Frame
	frame.Width, frame.Height = raw.integer(tagImageWidth, 0), raw.integer(tagImageLength, 0)
	if frame.Format, err = raw.format(); err != nil {
		return file, err
	}
	if err := frame.Validate(); err != nil {
		return file, damaged("%w", err)
	}
	if err := raw.placeRows(frame); err != nil {
		return file, err
	}
	if file.Masked, err = raw.masked(*frame); err != nil {
		return file, err
	}
	// The pattern starts at the active area's corner, and the shift undoes itself.
	frame.Format.Order = file.Masked.Order(frame.Format.Order)
	file.Tags, err = readTags(first, raw, frame.Format)
	return file, err
}

var compressionNames = map[int]string{5: "LZW", 7: "lossless JPEG", 8: "Deflate", 34892: "lossy JPEG", 52546: "JPEG XL"}

// checkStorage refuses all but plain rows of linear samples.
func (d directory) checkStorage() error {
	switch compression := d.integer(tagCompression, uncompressed); {
	case compressionNames[compression] != "":
		return unsupported("is compressed with %s", compressionNames[compression])
	case compression != uncompressed:
		return unsupported("is compressed by method %d", compression)
	case d.has(tagTileOffsets):
		return unsupported("is tiled")
	case d.integer(tagSamplesPerPixel, 1) != 1:
		return unsupported("has %d samples a pixel", d.integer(tagSamplesPerPixel, 1))
	case d.integer(tagSampleFormat, 1) != 1:
		return unsupported("has floating-point or signed samples")
	case d.integer(tagFillOrder, 1) != 1:
		return unsupported("has its bits reversed")
	case d.integer(tagRowInterleaveFactor, 1) != 1 || d.integer(tagColumnInterleaveFactor, 1) != 1:
		return unsupported("is interleaved")
	}
	for stored, linear := range d.numbers(tagLinearizationTable) {
		if linear != float64(stored) {
			return unsupported("stores its samples on a curve (LinearizationTable)")
		}
	}
	return nil
}

func (d directory) format() (format unpack.Format, err error) {
	switch format.Depth = d.integer(tagBitsPerSample, 1); format.Depth {
	case 8:
	case 10, 12, 14:
		format.Packing = unpack.MSB // in either byte order
	case 16:
		if format.Packing = unpack.LittleEndian; d.order != little {
			format.Packing = unpack.BigEndian
		}
		most := max(d.integer(tagWhiteLevel, math.MaxUint16), d.integer(tagMaxSampleValue, 0))
		for format.Depth > 10 && most < 1<<(format.Depth-2) {
			format.Depth -= 2
		}
	default:
		return format, unsupported("has samples of %d bits", format.Depth)
	}
	format.Order, err = d.cfaOrder()
	return format, err
}

func (d directory) cfaOrder() (unpack.Order, error) {
	if d.integer(tagPhotometric, 0) == photometricLinearRaw {
		return unpack.Mono, nil
	}
	pattern, colours := d.numbers(tagCFAPattern), d.numbers(tagCFAPlaneColor)
	if len(pattern) == 0 {
		return 0, damaged("it has no CFAPattern")
	}
	isRGB := len(colours) == 0 || slices.Equal(colours, []float64{0, 1, 2})
	if isRGB && d.integer(tagCFARepeatPatternDim, 2) == 2 && d.integer(tagCFALayout, 1) == 1 {
		for order, known := range cfaPatterns {
			if slices.EqualFunc(pattern, known[:], func(a float64, b byte) bool { return a == float64(b) }) {
				return unpack.Order(order), nil
			}
		}
	}
	return 0, unsupported("has a colour filter that is not Bayer's")
}

// placeRows sets the offset and the stride, if the strips lie so that all rows
// are evenly spaced.
func (d directory) placeRows(frame *unpack.Frame) error {
	offsets, counts := d.numbers(tagStripOffsets), d.numbers(tagStripByteCounts)
	rows := min(d.integer(tagRowsPerStrip, frame.Height), frame.Height)
	if rows == 0 || len(offsets) != (frame.Height+rows-1)/rows {
		return damaged("%d strips of %d rows do not make a height of %d", len(offsets), rows, frame.Height)
	}
	rowBytes := frame.Format.RowBytes(frame.Width)
	frame.Offset, frame.Stride = toInt(offsets[0]), rowBytes
	if rows == 1 && len(offsets) > 1 && offsets[1] > offsets[0] {
		frame.Stride = max(rowBytes, toInt(offsets[1]-offsets[0]))
	}
	for i, offset := range offsets {
		if need := min(rows, frame.Height-i*rows) * rowBytes; i < len(counts) && counts[i] < float64(need) {
			return damaged("a strip has %.0f bytes, and its rows need %d", counts[i], need)
		}
		if offset != offsets[0]+float64(i*rows)*float64(frame.Stride) {
			return unsupported("has strips that do not follow each other")
		}
	}
	if frame.Offset < 8 || offsets[0] >= math.MaxInt32 || frame.Validate() != nil {
		return damaged("its samples cannot start at byte %.0f", offsets[0])
	}
	return nil
}

func (d directory) stripsEnd() (end int64) {
	offsets, counts := d.numbers(tagStripOffsets), d.numbers(tagStripByteCounts)
	for i := range min(len(offsets), len(counts)) {
		end = max(end, toOffset(offsets[i])+toOffset(counts[i]))
	}
	return end
}

func (d directory) masked(frame unpack.Frame) (unpack.Crop, error) {
	area := d.numbers(tagActiveArea)
	if len(area) == 0 {
		return unpack.Crop{}, nil
	}
	if len(area) == 4 {
		top, left, bottom, right := toInt(area[0]), toInt(area[1]), toInt(area[2]), toInt(area[3])
		if top < bottom && bottom <= frame.Height && left < right && right <= frame.Width {
			return unpack.Crop{Left: left, Right: frame.Width - right, Top: top, Bottom: frame.Height - bottom}, nil
		}
	}
	return unpack.Crop{}, damaged("its ActiveArea is not within its %dx%d samples", frame.Width, frame.Height)
}
