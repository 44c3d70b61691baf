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
)

const (
	memoryMapped    = 1      // V4L2_MEMORY_MMAP
	bufferIsDone    = 0x4    // V4L2_BUF_FLAG_DONE
	bufferIsDamaged = 0x40   // V4L2_BUF_FLAG_ERROR
	clockMask       = 0xe000 // V4L2_BUF_FLAG_TIMESTAMP_MASK
	clockMonotonic  = 0x2000 // V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC
)

type bufferRequest struct { // v4l2_requestbuffers
	count      uint32 // count
	bufferType uint32 // type
	memory     uint32 // memory
	_          [2]uint32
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
