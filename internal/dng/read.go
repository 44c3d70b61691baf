package dng

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// File is what the header of a DNG file, or of a plain TIFF file, says.
type File struct {
	// IsPlain marks a grey TIFF file, which gives no order and no Tags.
	IsPlain bool
	// Frame is the whole raw image, masked edges included, with its own order.
	// Its stride is set, and its offset counts from the start of the file.
	Frame unpack.Frame
	// Tiles, if any, must be gathered to make Frame's rows.
	Tiles *Tiles
	// MorePages counts further frames, each Gap bytes after the last.
	MorePages, Gap int
	// Masked is the edges of Frame that saw no light.
	Masked unpack.Crop
	Tags
	// Orientation is one of Orientations, or empty for an upright picture.
	Orientation string
	// Size is the end of all that the header points to, which is where the next
	// file starts if several are joined.
	Size int64
}

func (f File) samplesEnd() int64 {
	if f.Tiles != nil {
		return f.Tiles.End
	}
	return int64(f.Frame.MinSize())
}

// Error is why a file cannot be read. Where it advises a command, FILE stands for the file.
type Error struct {
	// Kind is "DNG", or else "TIFF".
	Kind string
	// IsSure is false where a raw dump may start so by chance.
	IsSure bool
	cause  error
}

func (e *Error) Error() string { return fmt.Sprintf("the %s file %v", e.Kind, e.cause) }

func (e *Error) Unwrap() error { return e.cause }

const useLibRaw = "use LibRaw, whose `unprocessed_raw FILE` turns a mosaic into a PGM file"

func (d directory) unsupported(format string, values ...any) error {
	text := fmt.Sprintf(format, values...) + ", which cannot be read here"
	switch {
	case d.isDNG:
		text += ": " + useLibRaw
	case d.integer(tagCompression, uncompressed) != uncompressed || d.integer(tagFillOrder, 1) != 1:
		text += ". Make a plain one with libtiff's `tiffcp -c none -f msb2lsb FILE plain.tif`"
	default:
		text += ". Save it with unsigned samples of 8 or 16 bits"
	}
	return errors.New(text)
}

// Read reads a file's header, and none of its samples. size is the length of the
// whole file, or negative if that is unknown. r may hold only the file's first
// part: where the header needs more, the *Error wraps a *ShortError.
func Read(r io.ReaderAt, size int64) (File, error) {
	t := &tiff{file: r, size: size}
	file, err := t.readFile()
	// A value that could not be read may have misled a later check.
	if err = cmp.Or(t.err, err); err == nil {
		return file, nil
	}
	if t.isDNG {
		return File{}, &Error{"DNG", true, err}
	}
	return File{}, &Error{"TIFF", t.hasImage, err}
}

func (t *tiff) readFile() (file File, err error) {
	directories := t.directories()
	switch {
	case t.err != nil:
	case t.isDNG:
		file, err = readRaw(directories[0], directories)
	default:
		file, err = readPlain(directories)
	}
	if err != nil || t.err != nil {
		return file, err
	}
	file.IsPlain, file.Size = !t.isDNG, max(t.end, file.samplesEnd())
	file.Orientation = directories[0].orientation()
	for _, d := range directories {
		file.Size = max(file.Size, d.piecesEnd())
	}
	if t.size >= 0 {
		if file.samplesEnd() > t.size {
			return file, fmt.Errorf("is cut off: its %dx%d samples end at byte %d, and it has %d",
				file.Frame.Width, file.Frame.Height, file.samplesEnd(), t.size)
		}
		file.Size = min(file.Size, t.size)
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
	order, err := raw.cfaOrder()
	if err != nil {
		return file, err
	}
	if err := raw.readFrame(&file, order); err != nil {
		return file, err
	}
	if file.Masked, err = raw.masked(file.Frame); err != nil {
		return file, err
	}
	// The pattern starts at the active area's corner, and the shift undoes itself.
	file.Frame.Format.Order = file.Masked.Order(order)
	file.Tags, err = readTags(first, raw, file.Frame.Format)
	return file, err
}

// readFrame reads what the samples are, and where.
func (d directory) readFrame(file *File, order unpack.Order) (err error) {
	frame := &file.Frame
	frame.Width, frame.Height = d.integer(tagImageWidth, 0), d.integer(tagImageLength, 0)
	if frame.Format, err = d.format(order); err != nil {
		return err
	}
	if err := frame.Validate(); err != nil {
		return damaged("%w", err)
	}
	file.Tiles, err = d.placeRows(frame)
	return err
}

var compressionNames = map[int]string{5: "LZW", 7: "lossless JPEG", 8: "Deflate", 32773: "PackBits", 34892: "lossy JPEG", 52546: "JPEG XL"}

// checkStorage refuses all but plain, linear samples.
func (d directory) checkStorage() error {
	switch compression := d.integer(tagCompression, uncompressed); {
	case compressionNames[compression] != "":
		return d.unsupported("is compressed with %s", compressionNames[compression])
	case compression != uncompressed:
		return d.unsupported("is compressed by method %d", compression)
	case d.integer(tagSamplesPerPixel, 1) != 1:
		return d.unsupported("has %d samples a pixel", d.integer(tagSamplesPerPixel, 1))
	case d.integer(tagSampleFormat, 1) != 1:
		return d.unsupported("has floating-point or signed samples")
	case d.integer(tagFillOrder, 1) != 1:
		return d.unsupported("has its bits reversed")
	case d.integer(tagRowInterleaveFactor, 1) != 1 || d.integer(tagColumnInterleaveFactor, 1) != 1:
		return d.unsupported("is interleaved")
	}
	for stored, linear := range d.numbers(tagLinearizationTable) {
		if linear != float64(stored) {
			return d.unsupported("stores its samples on a curve (LinearizationTable)")
		}
	}
	return nil
}

func (d directory) format(order unpack.Order) (unpack.Format, error) {
	format := unpack.Format{Order: order}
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
		return format, d.unsupported("has samples of %d bits", format.Depth)
	}
	return format, nil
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
	return 0, d.unsupported("has a colour filter that is not Bayer's")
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
