package header

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

func written(write func(io.Writer) error) string {
	var file bytes.Buffer
	if err := write(&file); err != nil {
		panic(err)
	}
	return file.String()
}

func TestNamesOtherFiles(t *testing.T) {
	picture := image.NewGray(image.Rect(0, 0, 16, 16))
	for i := range picture.Pix {
		picture.Pix[i] = byte(i)
	}
	numbers := strings.Trim(fmt.Sprintf("%d", picture.Pix), "[]")
	for _, c := range [][2]string{
		{"PNG", written(func(w io.Writer) error { return png.Encode(w, picture) })},
		{"JPEG", written(func(w io.Writer) error { return jpeg.Encode(w, picture, nil) })},
		{"GIF", written(func(w io.Writer) error { return gif.Encode(w, picture, nil) })},
		{"gzip", written(func(w io.Writer) error { return gzip.NewWriter(w).Close() })},
		{"tar", written(func(w io.Writer) error { return tar.NewWriter(w).WriteHeader(&tar.Header{Name: "frame.raw"}) })},
		{"ZIP", written(func(w io.Writer) error {
			archive := zip.NewWriter(w)
			_, err := archive.Create("frame.raw")
			return errors.Join(err, archive.Close())
		})},
		{"BMP", "BM\x36\x05\x00\x00\x00\x00\x00\x00\x36\x04\x00\x00\x28\x00\x00\x00"},
		{"FITS", fmt.Sprintf("%-80s%-80s", "SIMPLE  =                    T", "BITPIX  =                   16")},
		{"CINE", "CI\x2c\x00\x02\x00\x01\x00"},
		{"P2", "P2\n16 16\n255\n" + numbers},
		{"PPM", "P6 2 2 255\n"},
		{"hex dump", "00000000: 0001 0203"},
		{"text", hex.Dump(picture.Pix)},
		{"text", hex.EncodeToString(picture.Pix)},
		{"text", strings.ReplaceAll(numbers, " ", ",")},
		{"text", strings.ReplaceAll(numbers, " ", ".0e+00 ")},
		{"text", strings.Repeat("Größe: 640×480, zwölf Bit\r\n", 500)},
	} {
		foreign := new(ForeignError)
		if _, err := readWhole([]byte(c[1])); !errors.As(err, &foreign) || !strings.Contains(foreign.Name, c[0]) {
			t.Errorf("%.40q gave %v, want %s", c[1], err, c[0])
		}
	}
}

// Rows of 8-bit samples are often all printable.
func TestSamplesAreNoOtherFile(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		levels, noise := [2]float64{random.Float64() * 256, random.Float64() * 256}, random.ExpFloat64()*3
		if random.IntN(2) == 0 {
			levels[1] = levels[0]
		}
		row := make([]byte, 320)
		for x := range row {
			row[x] = byte(min(max(levels[x%2]+noise*random.NormFloat64(), 0), 255))
		}
		if _, err := readWhole(row); errors.As(err, new(*ForeignError)) {
			t.Errorf("%q gave %v", row, err)
		}
	}
}
