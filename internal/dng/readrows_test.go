package dng

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"strings"
	"testing"
)

// numbered gives each byte before the first directory its own place as its value.
func numbered(file []byte) []byte {
	for i := 8; i < 256; i++ {
		file[i] = byte(i)
	}
	return file
}

// rowsOf returns the first frame without its padding. Both ways to gather tiles must agree.
func rowsOf(t *testing.T, file File, data []byte) (rows []byte) {
	frame := file.Frame
	rowBytes := frame.Format.RowBytes(frame.Width)
	if file.Tiles == nil {
		for y := range frame.Height {
			rows = append(rows, data[frame.Offset+y*frame.Stride:][:rowBytes]...)
		}
		return rows
	}
	rows, read := make([]byte, rowBytes*frame.Height), make([]byte, rowBytes*frame.Height)
	file.Tiles.Gather(rows, data[file.Tiles.Start:file.Tiles.End])
	n, err := file.Tiles.Gathered(bytes.NewReader(data)).ReadAt(read, int64(frame.Offset)+1)
	if n != len(rows)-1 || !bytes.Equal(read[:n], rows[1:]) {
		t.Errorf("read %v, but gathered %v: %v", read[:n], rows, err)
	}
	return rows
}

func TestReadsTilesAndScatteredStrips(t *testing.T) {
	for _, c := range []struct {
		name       string
		changes    fields
		want       string
		isGathered bool
	}{
		{"one tile", fields{322: []uint16{3}, 323: []uint16{3}, 324: []uint32{10}}, "[10 11 12 13 14 15 16 17 18]", false},
		{"a tile that overhangs", fields{322: []uint16{16}, 323: []uint16{16}, 324: []uint32{10}}, "[10 11 12 26 27 28 42 43 44]", false},
		{"a column", fields{322: []uint16{4}, 323: []uint16{2}, 324: []uint32{10, 18}}, "[10 11 12 14 15 16 18 19 20]", false},
		{"four tiles", fields{322: []uint16{2}, 323: []uint16{2}, 324: []uint32{40, 30, 20, 10}}, "[40 41 30 42 43 32 20 21 10]", true},
		{"12 bits", fields{258: []uint16{12}, 322: []uint16{2}, 323: []uint16{4}, 324: []uint32{10, 30}}, "[10 11 12 30 31 13 14 15 33 34 16 17 18 36 37]", true},
		{"strips", fields{278: []uint16{2}, 273: []uint16{20, 10}}, "[20 21 22 23 24 25 10 11 12]", true},
		{"rows upwards", fields{278: []uint16{1}, 273: []uint16{16, 13, 10}}, "[16 17 18 13 14 15 10 11 12]", true},
	} {
		tags := fields{256: []uint16{3}, 257: []uint16{3}, 258: []uint16{8}, 273: nil, 279: nil}
		maps.Copy(tags, c.changes)
		data := numbered(build(little, mosaic(tags)))
		file := mustRead(t, data)
		if got := fmt.Sprintf("%d", rowsOf(t, file, data)); got != c.want || (file.Tiles != nil) != c.isGathered {
			t.Errorf("%s: got %s from %+v", c.name, got, file.Tiles)
		}
	}
}

// grey is an 8x6 page of 16-bit words in a plain TIFF file, with changes.
func grey(changes fields) fields {
	tags := fields{262: []uint16{1}, 33421: nil, 33422: nil, 50706: nil}
	maps.Copy(tags, changes)
	return mosaic(tags)
}

// chained makes each directory the next of the one before.
func chained(pages ...fields) []byte {
	file := build(little, pages...)
	for i, page := range pages[:len(pages)-1] {
		little.PutUint32(file[1000*(i+1)+2+12*len(page):], uint32(1000*(i+2)))
	}
	return file
}

func TestReadsPlainTIFF(t *testing.T) {
	at := func(offset uint32) fields { return grey(fields{273: []uint32{offset}}) }
	for want, data := range map[string][]byte{
		"mono16le, 0 more, gap 0":  build(little, grey(nil)),
		"mono16be, 0 more, gap 0":  build(binary.BigEndian, grey(nil)),
		"mono12msb, 0 more, gap 0": build(little, grey(fields{258: []uint16{12}})),
		"mono16le, 1 more, gap 0":  chained(at(8), grey(fields{254: []uint32{1}, 277: []uint16{3}}), at(104)),
		"mono16le, 2 more, gap 4":  chained(at(8), at(108), at(208)),
	} {
		file := mustRead(t, data)
		if got := fmt.Sprintf("%v, %d more, gap %d", file.Frame.Format, file.MorePages, file.Gap); got != want || !file.IsPlain {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	for _, c := range []struct {
		want string
		data []byte
	}{
		{"TIFF file is compressed with LZW", build(little, grey(fields{259: []uint16{5}}))},
		{"nor a grey picture", build(little, grey(fields{262: []uint16{2}, 277: []uint16{3}}))},
		{"nor a grey picture", build(little, grey(fields{262: []uint16{0}}))},
		{"unsigned samples", build(little, grey(fields{339: []uint16{3}}))},
		{"TIFF file is cut off", build(little, at(5000))},
		{"3 pages that are not alike", chained(at(8), at(108), at(210))},
		{"2 pages that are not alike", chained(at(8), at(8))},
		{"2 pages that are not alike", chained(at(8), grey(fields{273: []uint32{104}, 256: []uint16{4}}))},
	} {
		if _, err := readAll(c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestOnlyAPaletteThatChangesNothingIsGrey(t *testing.T) {
	palette := make([]uint16, 3*256)
	for i := range palette {
		palette[i] = uint16(i%256) * 257
	}
	page := grey(fields{258: []uint16{8}, 262: []uint16{3}, 320: palette})
	mustRead(t, build(little, page))
	palette[300] += 257
	if file, err := readAll(build(little, page)); err == nil {
		t.Errorf("accepted %+v", file)
	}
}

// The rows of any file that is accepted lie within it, and are no more bytes than it has.
func FuzzTilesAndPages(f *testing.F) {
	f.Add(build(little, mosaic(fields{322: []uint16{4}, 323: []uint16{4}, 324: []uint32{8, 40, 72, 104}})))
	f.Add(build(binary.BigEndian, grey(fields{258: []uint16{12}, 278: []uint16{4}, 273: []uint16{80, 8}, 279: nil})))
	f.Add(chained(grey(nil), grey(fields{273: []uint32{108}})))
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := readAll(data); err == nil && (len(rowsOf(t, file, data)) > len(data) || file.Gap < 0) {
			t.Errorf("accepted %+v", file)
		}
	})
}
