package dng

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"bayerunpack/unpack"
)

// defaultModel stands in for a camera with no name, since DNG requires one.
const defaultModel = "Raw camera"

// StoredFormat returns the format in which a file keeps the samples of in: at
// their own depth, in words or, if packed, as a bit stream.
func StoredFormat(in unpack.Format, packed bool) unpack.Format {
	switch {
	case in.Depth == 8:
		in.Packing = unpack.Byte
	case packed && in.Depth < 16:
		in.Packing = unpack.MSB
	default:
		in.Packing = unpack.LittleEndian
	}
	return in
}

// Header describes a file to be written. Its unpadded rows follow it.
type Header struct {
	Format        unpack.Format // from StoredFormat
	Width, Height int
	Tags
	TimeCode TimeCode // written with a known frame rate
	// Daylight is the red and blue gains that the calibration calls D65's. A clip
	// keeps one pair throughout. Zeros stand for the frame's own.
	Daylight [2]float64
	// Orientation is TIFF's, from 1 to 8. Less is upright too.
	Orientation int
	GainMap     *GainMap // nil for none
}

const (
	// The directory's place, and its room. Longer values follow it.
	directoryAt, maxEntries = 8, 32
	valuesAt                = directoryAt + 2 + maxEntries*entrySize + 4
	// The room for all values but the gain map and the two copies of the model.
	valueBytes = 264
	// Samples that start on a cache line are written faster.
	sampleAlignment = 64
)

func (h *Header) model() string {
	if model, _, _ := strings.Cut(h.Model, "\x00"); strings.TrimSpace(model) != "" {
		return model
	}
	return defaultModel
}

// Size returns the bytes before the samples. Only the model and a gain map change it.
func (h *Header) Size() int {
	return (valuesAt + valueBytes + 2*len(h.model()) + h.opcodeBytes() + sampleAlignment - 1) &^ (sampleAlignment - 1)
}

// FileSize returns the bytes in the whole file.
func (h *Header) FileSize() int { return h.Size() + h.Format.RowBytes(h.Width)*h.Height }

// Validate reports why no file can hold the header, or nil.
func (h *Header) Validate() error {
	_, err := h.check()
	return err
}

func (h *Header) check() (calibration, error) {
	if err := (unpack.Frame{Format: h.Format, Width: h.Width, Height: h.Height}).Validate(); err != nil {
		return calibration{}, err
	}
	down := 16 - h.Format.Depth
	switch {
	case h.Format != StoredFormat(h.Format, h.Format.Packing == unpack.MSB):
		return calibration{}, fmt.Errorf("a DNG file cannot hold %v", h.Format)
	case h.Black < 0 || h.White > math.MaxUint16 || h.White>>down <= h.Black>>down:
		return calibration{}, fmt.Errorf("the white level %d is not above the black level %d at %d bits. "+
			"Correct black-level or white-level, which go up to 65535 at any depth",
			h.White, h.Black, h.Format.Depth)
	case h.Format.Order == unpack.Mono:
		return calibration{}, nil
	}
	return calibrationOf(h.Tags, h.Daylight)
}

// Write fills the first Size bytes of dst. It does not allocate.
func (h *Header) Write(dst []byte) error {
	colour, err := h.check()
	if err != nil {
		return err
	}
	if len(dst) < h.Size() {
		return fmt.Errorf("a DNG header needs %d bytes, got %d", h.Size(), len(dst))
	}
	w := newWriter(dst[:h.Size()])
	// TIFF wants the tags in rising order.
	h.writeImage(&w)
	h.writeLevels(&w)
	if h.Format.Order != unpack.Mono {
		w.matrix(tagColorMatrix1, &colour.cameraFromXYZ)
		w.decimals(tagAsShotNeutral, typeRational, colour.neutral[:]...)
		w.decimals(tagBaselineExposure, typeSRational, colour.exposure)
		w.shorts(tagCalibrationIlluminant1, illuminantD65)
		w.matrix(tagForwardMatrix1, &colour.forward)
	}
	if h.GainMap != nil {
		h.writeOpcodes(w.add(tagOpcodeList2, typeUndefined, h.opcodeBytes()))
	}
	if h.RateNum > 0 && h.RateDen > 0 {
		code := h.TimeCode.bytes(h.RateNum, h.RateDen)
		w.bytes(tagTimeCodes, code[:]...)
		putFraction(w.add(tagFrameRate, typeSRational, 1), h.RateNum, h.RateDen)
	}
	return nil
}

func (h *Header) writeImage(w *writer) {
	bits, photometric := h.Format.Depth, photometricCFA
	if h.Format.Packing == unpack.LittleEndian {
		bits = 16
	}
	if h.Format.Order == unpack.Mono {
		photometric = photometricLinearRaw
	}
	w.long(tagNewSubFileType, 0)
	w.long(tagImageWidth, h.Width)
	w.long(tagImageLength, h.Height)
	w.shorts(tagBitsPerSample, bits)
	w.shorts(tagCompression, uncompressed)
	w.shorts(tagPhotometric, photometric)
	w.text(tagMake, "Generic")
	w.text(tagModel, h.model())
	w.long(tagStripOffsets, h.Size())
	w.shorts(tagOrientation, max(h.Orientation, 1))
	w.shorts(tagSamplesPerPixel, 1)
	w.long(tagRowsPerStrip, h.Height)
	w.long(tagStripByteCounts, h.FileSize()-h.Size())
	// Under a low white level, only this tells the depth of words.
	w.shorts(tagMaxSampleValue, 1<<h.Format.Depth-1)
	w.shorts(tagPlanarConfiguration, 1)
	w.text(tagSoftware, software)
	if photometric == photometricCFA {
		w.shorts(tagCFARepeatPatternDim, 2, 2)
		w.bytes(tagCFAPattern, cfaPatterns[h.Format.Order][:]...)
	}
	w.bytes(tagDNGVersion, 1, 4, 0, 0)
	w.bytes(tagDNGBackwardVersion, 1, 1, 0, 0)
	w.text(tagUniqueCameraModel, h.model())
}

func (h *Header) writeLevels(w *writer) {
	step := 1 << (16 - h.Format.Depth)
	if h.Black%step == 0 {
		w.shorts(tagBlackLevel, h.Black/step)
	} else {
		putFraction(w.add(tagBlackLevel, typeRational, 1), h.Black, step)
	}
	w.shorts(tagWhiteLevel, h.White/step)
}

// writer makes a little-endian TIFF header with one directory.
type writer struct {
	file             []byte
	entries, valueAt int
}

var little = binary.LittleEndian

func newWriter(file []byte) writer {
	clear(file)
	copy(file, littleMagic)
	little.PutUint32(file[4:], directoryAt)
	return writer{file: file, valueAt: valuesAt}
}

// add makes an entry, and returns the room for its values.
func (w *writer) add(tag, kind, count int) []byte {
	entry := w.file[directoryAt+2+w.entries*entrySize:]
	w.entries++
	little.PutUint16(w.file[directoryAt:], uint16(w.entries))
	little.PutUint16(entry, uint16(tag))
	little.PutUint16(entry[2:], uint16(kind))
	little.PutUint32(entry[4:], uint32(count))
	size := count * typeSizes[kind]
	if size <= 4 {
		return entry[8:entrySize]
	}
	little.PutUint32(entry[8:], uint32(w.valueAt))
	room := w.file[w.valueAt : w.valueAt+size]
	w.valueAt += size + size%2 // values start on even bytes
	return room
}

func (w *writer) bytes(tag int, values ...byte) { copy(w.add(tag, typeByte, len(values)), values) }

func (w *writer) text(tag int, text string) { copy(w.add(tag, typeASCII, len(text)+1), text) }

func (w *writer) long(tag, value int) { little.PutUint32(w.add(tag, typeLong, 1), uint32(value)) }

func (w *writer) shorts(tag int, values ...int) {
	room := w.add(tag, typeShort, len(values))
	for i, value := range values {
		little.PutUint16(room[2*i:], uint16(value))
	}
}

func (w *writer) matrix(tag int, m *Matrix) {
	w.decimals(tag, typeSRational, m[0][0], m[0][1], m[0][2], m[1][0], m[1][1], m[1][2], m[2][0], m[2][1], m[2][2])
}

// decimals writes fractions with as many decimal places as fit.
func (w *writer) decimals(tag, kind int, values ...float64) {
	room := w.add(tag, kind, len(values))
	for i, value := range values {
		den := 1e9
		for den > 1 && math.Abs(value)*den >= math.MaxInt32 {
			den /= 10
		}
		putFraction(room[8*i:], int(math.Round(min(max(value*den, -math.MaxInt32), math.MaxInt32))), int(den))
	}
}

func putFraction(room []byte, num, den int) {
	little.PutUint32(room, uint32(num))
	little.PutUint32(room[4:], uint32(den))
}
