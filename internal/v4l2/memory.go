package v4l2

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Memory is where a stream's buffers come from. On ARM a receiver's own are
// mostly uncached, and so slow to read.
type Memory int

// The kinds of memory. AnyMemory takes the first of the others that works.
const (
	AnyMemory Memory = iota
	HeapMemory
	NonCoherentMemory
	DriverMemory
)

// heaps are the cached DMA heaps, best first: the Raspberry Pi's choice for its
// model, the contiguous one under each name that it has had, and scattered pages.
var heaps = []string{"vidbuf_cached", "linux,cma", "default_cma_region", "reserved", scatteredHeap}

const (
	heapFolder    = "/dev/dma_heap/"
	scatteredHeap = "system"
	// On x86 a driver's own buffers are always cached.
	isCoherent = runtime.GOARCH == "amd64" || runtime.GOARCH == "386"
)

// supply is one way to get buffers.
type supply struct {
	memory Memory
	heap   string
}

func (m Memory) supplies() (supplies []supply) {
	if m == AnyMemory || m == HeapMemory {
		for _, name := range heaps {
			if _, err := os.Stat(heapFolder + name); !errors.Is(err, os.ErrNotExist) {
				supplies = append(supplies, supply{HeapMemory, heapFolder + name})
			}
		}
	}
	for _, own := range []Memory{NonCoherentMemory, DriverMemory} {
		if m == AnyMemory || m == own {
			supplies = append(supplies, supply{memory: own})
		}
	}
	return supplies
}

func (s supply) String() string {
	switch s.memory {
	case HeapMemory:
		return "buffers from " + s.heap
	case NonCoherentMemory:
		return "non-coherent mmap buffers"
	default:
		return "plain mmap buffers"
	}
}

// kind is the memory's name in the kernel's interface.
func (s supply) kind() uint32 {
	if s.memory == HeapMemory {
		return memoryImported
	}
	return memoryMapped
}

// isNeedless reports whether a supply could only do harm. Any x86 machine may have
// the scattered heap, and file systems that pin the pages they write fail on a heap's.
func (s supply) isNeedless() bool { return isCoherent && s.heap == heapFolder+scatteredHeap }

var (
	errNoHints   = errors.New("the driver has none")
	errNoImports = errors.New("the driver imports none")
)

func (d *device) requestBuffers(from supply, count int) (bufferRequest, error) {
	request := bufferRequest{count: uint32(count), bufferType: d.bufferType, memory: from.kind()}
	if from.memory == NonCoherentMemory {
		request.flags = memoryIsNonCoherent
	}
	err := ioctl(d.fd, vidiocRequestBuffers, &request)
	return request, err
}

// checkSupply asks the driver whether it knows a kind of memory, and allocates nothing.
func (d *device) checkSupply(from supply) error {
	if from.memory == DriverMemory {
		return nil
	}
	answer, err := d.requestBuffers(from, 0)
	switch {
	case from.memory == HeapMemory && errors.Is(err, unix.EINVAL):
		return errNoImports
	case from.memory == NonCoherentMemory && err == nil && answer.capabilities&takesCacheHints == 0:
		return errNoHints
	// Linux took hints for some releases before it knew this flag.
	case from.memory == NonCoherentMemory && err == nil && answer.flags&memoryIsNonCoherent == 0:
		return errNoHints
	}
	return err
}

// block is a buffer's mapped memory.
type block struct {
	data   []byte
	dmabuf int // -1 for the driver's own
}

// newBlock takes the plane that the driver describes for a buffer.
func (d *device) newBlock(from supply, described plane) (b block, err error) {
	fd, offset := d.fd, *(*uint32)(unsafe.Pointer(&described.place)) // the union's first member
	if b.dmabuf = -1; from.memory == HeapMemory {
		if b.dmabuf, err = allocate(from.heap, described.length); err != nil {
			return b, err
		}
		fd, offset = b.dmabuf, 0
	}
	// Writable, for an element downstream that works in place.
	if b.data, err = unix.Mmap(fd, int64(offset), int(described.length), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED); err != nil {
		b.free()
	}
	return b, err
}

func allocate(heap string, length uint32) (dmabuf int, err error) {
	fd, err := unix.Open(heap, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return -1, err
	}
	defer unix.Close(fd) //nolint:errcheck // nothing was written
	request := heapRequest{length: uint64(length), openFlags: unix.O_RDWR | unix.O_CLOEXEC}
	err = ioctl(fd, heapAllocate, &request)
	return int(request.fd), err
}

func (b block) isImported() bool { return b.dmabuf >= 0 }

// plane names the memory to the driver.
func (b block) plane() (p plane) {
	if b.isImported() {
		*(*int32)(unsafe.Pointer(&p.place)), p.length = int32(b.dmabuf), uint32(len(b.data))
	}
	return p
}

// sync starts or ends the processor's reading. The driver does that for its own buffers.
func (b block) sync(edge uint64) error {
	for b.isImported() {
		if err := ioctl(b.dmabuf, dmabufSync, &syncRequest{edge | syncRead}); err == nil {
			break
		} else if !errors.Is(err, unix.EAGAIN) {
			return fmt.Errorf("syncing a buffer's cache: %w", err)
		}
	}
	return nil
}

func (b block) free() {
	_ = unix.Munmap(b.data)
	if b.isImported() {
		_ = unix.Close(b.dmabuf)
	}
}
