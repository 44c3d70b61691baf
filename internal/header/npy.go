package header

import (
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"bayerunpack/unpack"
)

const npyMagic = "\x93NUMPY"

// npyEntry matches a key of the header, which is a Python dictionary, and its value.
var npyEntry = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`['"](descr|fortran_order|shape)['"]\s*:\s*('[^']*'|"[^"]*"|\([^)]*\)|\w+|\[)`)
})

// npyDictionary returns the header's values as text, and where the array starts.
func npyDictionary(r io.ReaderAt) (values map[string]string, end int64, err error) {
	const versionAt, sizeAt = len(npyMagic), len(npyMagic) + 2
	fixed, err := readUpTo(r, 0, sizeAt+4)
	if err != nil {
		return nil, 0, err
	}
	if len(fixed) < sizeAt+4 {
		return nil, 0, cutOff(NPY, int64(sizeAt+4))
	}
	start, size := len(fixed), binary.LittleEndian.Uint32(fixed[sizeAt:])
	switch version := fixed[versionAt]; {
	case version == 1:
		start, size = sizeAt+2, size&0xffff
	case version != 2 && version != 3:
		return nil, 0, damaged("the .npy header is of version %d, and only 1 to 3 are known", version)
	case size > maxText:
		return nil, 0, damaged("the .npy header claims %d bytes, which is over the limit of %d", size, maxText)
	}
	text, err := readUpTo(r, int64(start), int(size))
	if err != nil {
		return nil, 0, err
	}
	if len(text) < int(size) {
		return nil, 0, cutOff(NPY, int64(start)+int64(size))
	}
	values = map[string]string{}
	for _, entry := range npyEntry().FindAllSubmatch(text, -1) {
		values[string(entry[1])] = strings.Trim(string(entry[2]), `'"()`)
	}
	if len(values) != 3 {
		return nil, 0, damaged("the .npy header is damaged: it lacks descr, fortran_order or shape in %.80q", text)
	}
	return values, int64(start + len(text)), nil
}

func npyShape(text string) (shape []int64, err error) {
	for _, field := range strings.Fields(strings.ReplaceAll(text, ",", " ")) {
		// Python 2 wrote 480L.
		side, err := strconv.ParseInt(strings.TrimSuffix(field, "L"), 10, 64)
		if err != nil {
			return nil, fmt.Errorf("the .npy header is damaged: its shape is %.80q", text)
		}
		shape = append(shape, side)
	}
	return shape, nil
}

func npyFormat(dtype string) (unpack.Format, error) {
	switch dtype {
	case "|u1", "<u1", ">u1", "u1":
		return unpack.Format{Order: unpack.Mono, Depth: 8}, nil
	case "<u2":
		return unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.LittleEndian}, nil
	case ">u2":
		return unpack.Format{Order: unpack.Mono, Depth: 16, Packing: unpack.BigEndian}, nil
	case "[":
		dtype = "structured"
	}
	return unpack.Format{}, fmt.Errorf("the .npy array's dtype is %.20q, but raw samples are uint8 or uint16. "+
		"Save array.astype(numpy.uint16)", dtype)
}

func readNPY(r io.ReaderAt, _ int64) (Header, error) {
	values, start, err := npyDictionary(r)
	h := Header{Kind: NPY, Start: start, Frames: 1}
	if err != nil {
		return h, err
	}
	plain, err := npyFormat(values["descr"])
	if err != nil {
		return h, err
	}
	if values["fortran_order"] != "False" {
		return h, fmt.Errorf("the .npy array is stored column by column (fortran_order is %.10s). "+
			"Save numpy.ascontiguousarray(array)", values["fortran_order"])
	}
	shape, err := npyShape(values["shape"])
	if err != nil {
		return h, err
	}
	// No picture is so narrow, so a short last axis counts a pixel's parts.
	if last := len(shape) - 1; last >= 2 && shape[last] <= 4 {
		switch {
		case shape[last] == 2 && plain.Depth == 8:
			plain.Depth, plain.Packing = 16, unpack.LittleEndian
		case shape[last] != 1:
			return h, fmt.Errorf("the .npy array of shape (%.80s) has %d values a pixel, so it is no raw frame. "+
				"Save the sensor's own array, as Picamera2's capture_array(\"raw\") gives it", values["shape"], shape[last])
		}
		shape = shape[:last]
	}
	if len(shape) == 3 {
		h.Frames, shape = shape[0], shape[1:]
	}
	if len(shape) != 2 {
		return h, fmt.Errorf("the .npy array's shape is (%.80s), not (rows, columns) or (frames, rows, columns). "+
			"Reshape it, or skip the %d bytes of its header with file-offset=%[2]d", values["shape"], start)
	}
	if plain.Depth > 8 {
		h.Formats = formatsLike(plain, func(f unpack.Format) bool { return f.Packing == plain.Packing })
		err = h.setSize(shape[1], shape[0], 2, unpack.MaxSide)
		return h, err
	}
	h.Formats = formatsLike(plain, func(unpack.Format) bool { return true })
	err = h.setSize(shape[1], shape[0], 1, 2*unpack.MaxSide)
	h.Width = 0
	return h, err
}
