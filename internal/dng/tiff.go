package dng

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

const (
	littleMagic, bigMagic = "II*\x00", "MM\x00*"

	// These bound the time and the memory that any file can take.
	maxDirectories      = 1 << 14
	maxLinks            = 64
	maxHeaderBytes      = 16 << 20
	maxDirectoryEntries = 1024
	maxValues           = 1 << 16
)

// ShortError says that the header goes on past the part of the file at hand.
type ShortError struct {
	Need int64 // bytes from the start of the file, at least
}

func (e *ShortError) Error() string {
	return fmt.Sprintf("is cut off: its header reaches to byte %d", e.Need)
}

func damaged(format string, values ...any) error {
	return fmt.Errorf("is damaged: "+format, values...)
}

// tiff reads directories and their values. After an error it gives only empty
// ones, and keeps the first error in err.
type tiff struct {
	file  io.ReaderAt
	size  int64 // negative if unknown
	order binary.ByteOrder
	end   int64 // of all that the directories point to
	taken int   // bytes, in all reads
	err   error
	// What the first directory has.
	isDNG, hasImage bool
}

func (t *tiff) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

// read returns size bytes, which are zero after an error.
func (t *tiff) read(at int64, size int) []byte {
	data, end := make([]byte, size), at+int64(size)
	if t.size >= 0 && end > t.size {
		t.fail(fmt.Errorf("is cut off or damaged: its header reaches to byte %d, and it has %d", end, t.size))
	}
	if t.taken += size; t.taken > maxHeaderBytes {
		t.fail(fmt.Errorf("has tags of over the limit of %d bytes", maxHeaderBytes))
	}
	if t.err != nil || size == 0 {
		return data
	}
	if n, err := t.file.ReadAt(data, at); n < size {
		if err == nil || errors.Is(err, io.EOF) {
			t.fail(&ShortError{end})
		}
		t.fail(fmt.Errorf("cannot be read: %w", err))
		clear(data)
	}
	t.end = max(t.end, end)
	return data
}

type entry struct {
	kind      int
	count, at int64
}

type directory struct {
	*tiff
	entries map[int]entry
}

// directories returns the first directory, then all that it leads to.
func (t *tiff) directories() []directory {
	start := t.read(0, 8)
	if t.order = little; start[0] == bigMagic[0] {
		t.order = binary.BigEndian
	}
	if magic := string(start[:4]); magic != littleMagic && magic != bigMagic {
		t.fail(damaged("it does not start as one"))
	}
	var found []directory
	places := []int64{int64(t.order.Uint32(start[4:]))}
	// parents has the place of the directory that led to each.
	parents := map[int64]int64{places[0]: 0}
	for i := 0; i < len(places) && t.err == nil; i++ {
		d, next := t.directory(places[i])
		if found = append(found, d); i == 0 {
			t.isDNG, t.hasImage = d.has(tagDNGVersion), d.has(tagImageWidth) && d.has(tagImageLength)
		}
		links := slices.Concat(d.numbers(tagSubIFDs), d.numbers(tagExifIFD), []float64{float64(next)})
		if len(links) > maxLinks {
			t.fail(damaged("a directory leads to over %d others", maxLinks))
		}
		for _, link := range links {
			at := toOffset(link)
			switch _, isKnown := parents[at]; {
			case at == 0 || t.err != nil:
			case isKnown && leadsTo(parents, at, places[i]):
				t.fail(damaged("its directories form a loop, at byte %d", at))
			case isKnown: // programs that use libtiff are apt to list a SubIFD as the next directory too
			case len(places) == maxDirectories:
				t.fail(fmt.Errorf("has over the limit of %d pages or directories", maxDirectories))
			default:
				places, parents[at] = append(places, at), places[i]
			}
		}
	}
	return found
}

// leadsTo looks only so far up: a longer loop ends by itself, as no directory is read twice.
func leadsTo(parents map[int64]int64, from, to int64) bool {
	for depth := 0; to != from && depth < maxLinks; depth++ {
		to = parents[to]
	}
	return to == from
}

func (t *tiff) directory(at int64) (d directory, next uint32) {
	d = directory{t, map[int]entry{}}
	count := int(t.order.Uint16(t.read(at, 2)))
	if at < 8 || count > maxDirectoryEntries {
		t.fail(damaged("there is no directory at byte %d", at))
		return d, 0
	}
	table := t.read(at+2, count*entrySize+4)
	for i := range count {
		raw := table[i*entrySize:]
		e := entry{int(t.order.Uint16(raw[2:])), int64(t.order.Uint32(raw[4:])), at + 2 + int64(i*entrySize) + 8}
		if e.kind == 0 || e.kind >= len(typeSizes) || e.count == 0 {
			continue // TIFF has readers skip a type that they do not know
		}
		if size := e.count * int64(typeSizes[e.kind]); size > 4 {
			e.at = int64(t.order.Uint32(raw[8:]))
			t.end = max(t.end, e.at+size)
		}
		d.entries[int(t.order.Uint16(raw))] = e
	}
	return d, t.order.Uint32(table[count*entrySize:])
}

func (d directory) has(tag int) bool { return d.entries[tag].count > 0 }

func (d directory) values(tag int) (kind int, data []byte) {
	e := d.entries[tag]
	if e.count > maxValues {
		d.fail(damaged("tag %d has %d values", tag, e.count))
	}
	if d.err != nil {
		return 0, nil
	}
	return e.kind, d.read(e.at, int(e.count)*typeSizes[e.kind])
}

func (d directory) text(tag int) string {
	_, data := d.values(tag)
	text, _, _ := strings.Cut(string(data), "\x00")
	return text
}

// numbers returns a tag's values, whatever their type, and none for a missing tag.
func (d directory) numbers(tag int) []float64 {
	kind, data := d.values(tag)
	numbers := make([]float64, 0, len(data)/max(1, typeSizes[kind]))
	for ; len(data) > 0; data = data[typeSizes[kind]:] {
		numbers = append(numbers, d.number(kind, data))
	}
	return numbers
}

func (t *tiff) number(kind int, data []byte) float64 {
	switch kind {
	case typeSShort:
		return float64(int16(t.order.Uint16(data)))
	case typeSLong:
		return float64(int32(t.order.Uint32(data)))
	case typeRational:
		return t.number(typeLong, data) / t.number(typeLong, data[4:])
	case typeSRational:
		return t.number(typeSLong, data) / t.number(typeSLong, data[4:])
	case typeFloat:
		return float64(math.Float32frombits(t.order.Uint32(data)))
	case typeDouble:
		return math.Float64frombits(t.order.Uint64(data))
	}
	switch typeSizes[kind] {
	case 2:
		return float64(t.order.Uint16(data))
	case 4:
		return float64(t.order.Uint32(data))
	}
	return float64(data[0])
}

// integer returns a tag's first value, or fallback for a missing tag.
func (d directory) integer(tag, fallback int) int {
	if numbers := d.numbers(tag); len(numbers) > 0 {
		return toInt(numbers[0])
	}
	return fallback
}

// toOffset brings any number, NaN included, into the range of TIFF's offsets.
func toOffset(number float64) int64 {
	if !(number >= 0 && number < math.MaxUint32) {
		return math.MaxUint32
	}
	return int64(number)
}

func toInt(number float64) int { return int(min(toOffset(number), math.MaxInt32)) }
