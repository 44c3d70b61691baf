package dng

import (
	"cmp"
	"io"
	"math"
	"slices"

	"bayerunpack/unpack"
)

const (
	tagTileWidth      = 322
	tagTileLength     = 323
	tagTileByteCounts = 325
)

// Tiles places samples whose rows are not evenly spaced. A strip is a tile as
// wide as the frame.
type Tiles struct {
	// Start and End hold all the tiles.
	Start, End int64

	offsets        []int64 // left to right, then top to bottom
	across         int
	rows, rowBytes int // of a tile
	height, stride int // of the frame, without padding
}

// Gathered returns the file as it would be with unpadded rows from Start on.
// Nothing else of it can be read.
func (t *Tiles) Gathered(file io.ReaderAt) io.ReaderAt { return gathered{t, file} }

// Gather fills in a frame's unpadded rows from the file's bytes between Start and End.
func (t *Tiles) Gather(rows, stored []byte) {
	for y := range t.height {
		for x := 0; x < t.stride; x += t.rowBytes {
			copy(rows[y*t.stride:][x:min(x+t.rowBytes, t.stride)], stored[t.place(x, y)-t.Start:])
		}
	}
}

// place returns where in the file byte x of row y is.
func (t *Tiles) place(x, y int) int64 {
	return t.offsets[y/t.rows*t.across+x/t.rowBytes] + int64(y%t.rows)*int64(t.rowBytes) + int64(x%t.rowBytes)
}

type gathered struct {
	*Tiles
	file io.ReaderAt
}

func (g gathered) ReadAt(into []byte, at int64) (n int, err error) {
	for at -= g.Start; n < len(into); {
		if at < 0 || at >= int64(g.height)*int64(g.stride) {
			return n, io.EOF
		}
		y, x := int(at/int64(g.stride)), int(at%int64(g.stride))
		run := into[n:][:min(len(into)-n, g.rowBytes-x%g.rowBytes, g.stride-x)]
		if got, err := g.file.ReadAt(run, g.place(x, y)); got < len(run) {
			return n + got, err
		}
		n, at = n+len(run), at+int64(len(run))
	}
	return n, nil
}

// pieces returns where a directory's strips or tiles start, and their sizes.
func (d directory) pieces() (name string, offsets, counts []float64) {
	if d.has(tagTileOffsets) {
		return "tile", d.numbers(tagTileOffsets), d.numbers(tagTileByteCounts)
	}
	return "strip", d.numbers(tagStripOffsets), d.numbers(tagStripByteCounts)
}

func (d directory) piecesEnd() (end int64) {
	_, offsets, counts := d.pieces()
	for i := range min(len(offsets), len(counts)) {
		end = max(end, toOffset(offsets[i])+toOffset(counts[i]))
	}
	return end
}

// placeRows sets the frame's offset and stride. It returns tiles only where
// those two cannot say where all the rows are.
func (d directory) placeRows(frame *unpack.Frame) (*Tiles, error) {
	t, err := d.tiles(*frame)
	if err != nil {
		return nil, err
	}
	frame.Offset, frame.Stride = int(min(t.Start, math.MaxInt32)), t.stride
	stride, isEven := t.evenStride()
	if isEven {
		frame.Stride = stride
	}
	if t.Start < 8 || t.End > math.MaxUint32 || t.Start >= math.MaxInt32 || frame.Validate() != nil {
		return nil, damaged("its samples cannot start at byte %d", t.Start)
	}
	if isEven {
		return nil, nil
	}
	return t, nil
}

func (d directory) tiles(frame unpack.Frame) (*Tiles, error) {
	name, offsets, counts := d.pieces()
	width, rows := frame.Width, d.integer(tagRowsPerStrip, frame.Height)
	if d.has(tagTileOffsets) {
		width, rows = d.integer(tagTileWidth, 0), d.integer(tagTileLength, 0)
	}
	if width < 1 || width > unpack.MaxSide || width < frame.Width && width*frame.Format.Depth%8 != 0 {
		return nil, damaged("its tiles cannot be %d pixels wide", width)
	}
	t := &Tiles{
		across: (frame.Width + width - 1) / width, rows: min(rows, frame.Height), rowBytes: frame.Format.RowBytes(width),
		height: frame.Height, stride: frame.Format.RowBytes(frame.Width),
	}
	if rows == 0 || len(offsets) != (t.height+t.rows-1)/t.rows*t.across {
		return nil, damaged("%d %ss of %d rows do not make %dx%d samples", len(offsets), name, t.rows, frame.Width, frame.Height)
	}
	type span struct{ start, end int64 }
	var spans []span
	for i, offset := range offsets {
		need := int64(min(t.rows, t.height-i/t.across*t.rows)) * int64(t.rowBytes)
		if i < len(counts) && counts[i] < float64(need) {
			return nil, damaged("a %s has %.0f bytes, and its rows need %d", name, counts[i], need)
		}
		t.offsets, spans = append(t.offsets, toOffset(offset)), append(spans, span{toOffset(offset), toOffset(offset) + need})
	}
	// With no byte used twice, a frame is never larger than its file.
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	for _, s := range spans {
		if s.start < t.End {
			return nil, damaged("its %ss overlap, at byte %d", name, s.start)
		}
		t.End = s.end
	}
	t.Start = spans[0].start
	return t, nil
}

// evenStride returns the bytes from each row to the next, if they are always the same.
func (t *Tiles) evenStride() (int, bool) {
	stride := int64(t.rowBytes)
	if t.rows == 1 && len(t.offsets) > 1 {
		stride = max(stride, min(t.offsets[1]-t.offsets[0], math.MaxInt32))
	}
	for i, offset := range t.offsets {
		if t.across > 1 || offset != t.Start+int64(i*t.rows)*stride {
			return 0, false
		}
	}
	return int(stride), true
}
