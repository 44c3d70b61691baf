package demosaic

import "unsafe"

// prefetcher deals out the next chunk's input and planes to the kernels, a
// little to each and in the order that memory likes. A burst would stall them.
type prefetcher struct {
	spans []span
	// The bytes in hand: where they start, and how many are left.
	address uintptr
	left    int
	storage [4]span
}

// span is some rows of a buffer.
type span struct {
	address                uintptr
	rowBytes, stride, rows int
}

func (p *prefetcher) reset() { p.spans, p.left = p.storage[:0], 0 }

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

func (p *prefetcher) take(bytes int) uintptr {
	if p.left <= 0 {
		return p.nextRow(bytes)
	}
	p.address, p.left = p.address+uintptr(bytes), p.left-bytes
	return p.address - uintptr(bytes)
}

// nextRow keeps giving the last address once there are no more.
func (p *prefetcher) nextRow(bytes int) uintptr {
	if len(p.spans) == 0 {
		return p.address
	}
	s := &p.spans[0]
	p.address, p.left = s.address, s.rowBytes
	s.address += uintptr(s.stride)
	if s.rows--; s.rows == 0 {
		p.spans = p.spans[1:]
	}
	return p.take(bytes)
}
