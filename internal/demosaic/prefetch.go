package demosaic

import "unsafe"

// prefetcher deals out the next chunk's input and planes to the kernels, a
// little to each and in the order that memory likes. A burst would stall them.
type prefetcher struct {
	spans []span
	// These bound what is left of the row in hand.
	address, end uintptr
	storage      [4]span
}

// span is some rows of a buffer.
type span struct {
	address                uintptr
	rowBytes, stride, rows int
}

func (p *prefetcher) reset() { p.spans, p.end = p.storage[:0], p.address }

// add takes rows that may lie outside data, since a prefetch cannot fault.
func (p *prefetcher) add(data []byte, offset, rowBytes, stride, rows int) {
	if rowBytes == 0 {
		return
	}
	if stride-rowBytes < 256 {
		rowBytes, rows = rows*stride, 1
	}
	p.spans = append(p.spans, span{uintptr(unsafe.Pointer(unsafe.SliceData(data))) + uintptr(offset), rowBytes, stride, rows})
}

// take returns the address of the next bytes.
func (p *prefetcher) take(bytes int) uintptr {
	if p.address >= p.end {
		p.refill()
	}
	p.address += uintptr(bytes)
	return p.address - uintptr(bytes)
}

// refill starts the next row. Once there are no more, it stays at the last one's end.
func (p *prefetcher) refill() {
	if len(p.spans) == 0 {
		p.address = p.end
		return
	}
	s := &p.spans[0]
	p.address, p.end = s.address, s.address+uintptr(s.rowBytes)
	s.address += uintptr(s.stride)
	if s.rows--; s.rows == 0 {
		p.spans = p.spans[1:]
	}
}
