package dng

import (
	"bytes"
	"encoding/binary"
	"maps"
	"slices"
	"testing"

	"bayerunpack/unpack"
)

// fields are a directory's tags by number. The Go type of a value gives its
// TIFF type. The numbers are the specification's, not the package's constants.
type fields map[int]any

type rationals [][2]int32

// mosaic is an 8x6 GRBG image of 16-bit words at byte 8, with changes. A nil
// value removes a tag.
func mosaic(changes fields) fields {
	all := fields{
		256: []uint32{8}, 257: []uint32{6}, 258: []uint16{16}, 262: []uint16{32803}, 273: []uint32{8}, 279: []uint32{96},
		33421: []uint16{2, 2}, 33422: []byte{1, 0, 2, 1}, 50706: []byte{1, 4, 0, 0},
	}
	maps.Copy(all, changes)
	maps.DeleteFunc(all, func(_ int, value any) bool { return value == nil })
	return all
}

// Each directory has 1000 bytes, and the first comes after the samples, as
// libtiff would have it.
const firstDirectory, secondDirectory = 1000, 2000

func build(order binary.ByteOrder, directories ...fields) []byte {
	file := make([]byte, 8, 1000*(len(directories)+1))
	copy(file, map[binary.ByteOrder]string{binary.LittleEndian: "II*\x00", binary.BigEndian: "MM\x00*"}[order])
	order.PutUint32(file[4:], firstDirectory)
	for i, tags := range directories {
		at := 1000 * (i + 1)
		file = file[:at+2+12*len(tags)+4]
		order.PutUint16(file[at:], uint16(len(tags)))
		for j, tag := range slices.Sorted(maps.Keys(tags)) {
			data, _ := binary.Append(nil, order, tags[tag])
			kind, size := 1, 1
			switch tags[tag].(type) {
			case []uint16:
				kind, size = 3, 2
			case []uint32:
				kind, size = 4, 4
			case rationals:
				kind, size = 10, 8
			}
			entry := file[at+2+12*j:]
			order.PutUint16(entry, uint16(tag))
			order.PutUint16(entry[2:], uint16(kind))
			order.PutUint32(entry[4:], uint32(len(data)/size))
			if copy(entry[8:12], data); len(data) > 4 {
				order.PutUint32(entry[8:], uint32(len(file)))
				file = append(file, data...)
			}
		}
	}
	return file
}

func readAll(file []byte) (File, error) { return Read(bytes.NewReader(file), int64(len(file))) }

func mustRead(t *testing.T, file []byte) File {
	t.Helper()
	got, err := readAll(file)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func mustWrite(t testing.TB, h Header) []byte {
	t.Helper()
	file := make([]byte, h.FileSize())
	if err := h.Write(file); err != nil {
		t.Fatal(err)
	}
	return file
}

var testMatrix = Matrix{{1.6, -0.4, -0.2}, {-0.3, 1.5, -0.2}, {0.1, -0.7, 1.6}}

func testHeader() Header {
	return Header{
		Format: unpack.Format{Order: unpack.GRBG, Depth: 12, Packing: unpack.LittleEndian}, Width: 7, Height: 5,
		Tags: Tags{Black: 4096, White: 65535, RedGain: 1.8, BlueGain: 1.45, Matrix: testMatrix, Model: "imx477", RateNum: 30000, RateDen: 1001},
	}
}
