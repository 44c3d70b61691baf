package v4l2

import "unsafe"

// The kernel's interface for buffers, written as in kernel.go.

const (
	vidiocRequestBuffers = updates | 'V'<<8 | 8 | unsafe.Sizeof(bufferRequest{})<<16 // VIDIOC_REQBUFS
	vidiocQueryBuffer    = updates | 'V'<<8 | 9 | unsafe.Sizeof(buffer{})<<16        // VIDIOC_QUERYBUF
	vidiocQueueBuffer    = updates | 'V'<<8 | 15 | unsafe.Sizeof(buffer{})<<16       // VIDIOC_QBUF
	vidiocDequeueBuffer  = updates | 'V'<<8 | 17 | unsafe.Sizeof(buffer{})<<16       // VIDIOC_DQBUF
	vidiocStreamOn       = writes | 'V'<<8 | 18 | 4<<16                              // VIDIOC_STREAMON
	vidiocStreamOff      = writes | 'V'<<8 | 19 | 4<<16                              // VIDIOC_STREAMOFF

	heapAllocate = updates | 'H'<<8 | unsafe.Sizeof(heapRequest{})<<16 // DMA_HEAP_IOCTL_ALLOC
	dmabufSync   = writes | 'b'<<8 | unsafe.Sizeof(syncRequest{})<<16  // DMA_BUF_IOCTL_SYNC
)

const (
	memoryMapped        = 1      // V4L2_MEMORY_MMAP
	memoryImported      = 4      // V4L2_MEMORY_DMABUF
	memoryIsNonCoherent = 0x1    // V4L2_MEMORY_FLAG_NON_COHERENT
	takesCacheHints     = 0x40   // V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS
	bufferIsDone        = 0x4    // V4L2_BUF_FLAG_DONE
	bufferIsDamaged     = 0x40   // V4L2_BUF_FLAG_ERROR
	clockMask           = 0xe000 // V4L2_BUF_FLAG_TIMESTAMP_MASK
	clockMonotonic      = 0x2000 // V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC

	syncRead  = 0x1 // DMA_BUF_SYNC_READ
	syncStart = 0   // DMA_BUF_SYNC_START
	syncEnd   = 0x4 // DMA_BUF_SYNC_END
)

type bufferRequest struct { // v4l2_requestbuffers
	count        uint32 // count
	bufferType   uint32 // type
	memory       uint32 // memory
	capabilities uint32 // capabilities
	flags        uint8  // flags
	_            [3]uint8
}

type heapRequest struct { // dma_heap_allocation_data
	length    uint64 // len
	fd        uint32 // fd
	openFlags uint32 // fd_flags
	_         uint64
}

type syncRequest struct { // dma_buf_sync
	flags uint64 // flags
}

// On 32-bit processors this is the form with 32-bit seconds, which every kernel
// that runs Go takes.
type buffer struct { // v4l2_buffer
	index        uint32 // index
	bufferType   uint32 // type
	bytesUsed    uint32 // bytesused
	flags        uint32 // flags
	_            uint32
	seconds      int // timestamp.tv_sec
	microseconds int // timestamp.tv_usec
	_            [16]byte
	sequence     uint32  // sequence
	memory       uint32  // memory
	place        uintptr // m
	length       uint32  // length
	_            [2]uint32
}

type plane struct { // v4l2_plane
	bytesUsed  uint32  // bytesused
	length     uint32  // length
	place      uintptr // m
	dataOffset uint32  // data_offset
	_          [11]uint32
}
