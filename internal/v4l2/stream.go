package v4l2

// #include <linux/videodev2.h>
import "C"

import (
	"errors"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// BufferCount is how many buffers the driver is asked for.
	BufferCount = 6
	// The driver needs one buffer to fill, and the next one ready.
	minQueued = 2
	// A timestamp older than this is taken to be from another clock.
	maxAge = time.Hour
)

// ErrInterrupted is what Next returns after Device.Interrupt.
var ErrInterrupted = errors.New("interrupted")

// Frame is one of the driver's buffers, until Release.
type Frame struct {
	Data     []byte
	Sequence uint32
	Age      time.Duration // since the driver's timestamp
	// IsDamaged is the driver's error flag.
	IsDamaged bool
	// WouldStarve says that the driver needs this buffer back at once.
	WouldStarve bool
	// Release may run on any thread, and after Stop.
	Release func()
}

// Stream is a running capture into mapped buffers.
type Stream struct {
	device *Device

	mutex     sync.Mutex
	buffers   [][]byte
	isLent    []bool
	queued    int
	isStopped bool
	// failure is from queueing a released buffer, for Next to report.
	failure error
	// plane is here because the kernel is given its address as a mere number,
	// so it must not be on a stack, which can move.
	plane C.struct_v4l2_plane
}

// Start begins to capture in the current mode.
func (d *Device) Start() (*Stream, error) {
	count, err := d.requestBuffers(BufferCount)
	if err == nil && count == 0 {
		err = unix.ENOMEM
	}
	if err != nil {
		return nil, d.explain("get buffers from", err)
	}
	s := &Stream{device: d, isLent: make([]bool, count)}
	for index := 0; index < count && err == nil; index++ {
		if err = s.mapBuffer(index); err == nil {
			err = s.queue(index)
		}
	}
	if err == nil {
		err = ioctl(d.fd, C.VIDIOC_STREAMON, &d.bufferType)
	}
	if err != nil {
		s.Stop()
		return nil, d.explain("start", err)
	}
	return s, nil
}

func (d *Device) requestBuffers(count int) (int, error) {
	request := C.struct_v4l2_requestbuffers{count: C.__u32(count), _type: d.bufferType, memory: C.V4L2_MEMORY_MMAP}
	err := ioctl(d.fd, C.VIDIOC_REQBUFS, &request)
	return int(request.count), err
}

// bufferIoctl leaves the buffer's extent in s.plane, on either kind of device.
func (s *Stream) bufferIoctl(request uintptr, index int) (C.struct_v4l2_buffer, error) {
	d := s.device
	buffer := C.struct_v4l2_buffer{index: C.__u32(index), _type: d.bufferType, memory: C.V4L2_MEMORY_MMAP}
	s.plane = C.struct_v4l2_plane{}
	if d.isMultiPlanar() {
		*member[uintptr](&buffer.m), buffer.length = uintptr(unsafe.Pointer(&s.plane)), 1
	}
	err := ioctl(d.fd, request, &buffer)
	if !d.isMultiPlanar() {
		s.plane.length, s.plane.bytesused = buffer.length, buffer.bytesused
		*member[uint32](&s.plane.m) = *member[uint32](&buffer.m)
	}
	return buffer, err
}

func (s *Stream) mapBuffer(index int) error {
	if _, err := s.bufferIoctl(C.VIDIOC_QUERYBUF, index); err != nil {
		return err
	}
	// Writable, for an element downstream that works in place.
	data, err := unix.Mmap(s.device.fd, int64(*member[uint32](&s.plane.m)), int(s.plane.length),
		unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err == nil {
		s.buffers = append(s.buffers, data)
	}
	return err
}

func (s *Stream) queue(index int) error {
	_, err := s.bufferIoctl(C.VIDIOC_QBUF, index)
	if err == nil {
		s.queued++
	}
	return err
}

// Next waits for a frame.
func (s *Stream) Next() (Frame, error) {
	d := s.device
	for {
		waits := []unix.PollFd{{Fd: int32(d.fd), Events: unix.POLLIN}, {Fd: int32(d.wake), Events: unix.POLLIN}}
		_, err := unix.Poll(waits, -1)
		if waits[1].Revents != 0 {
			return Frame{}, ErrInterrupted
		}
		var frame Frame
		if err == nil {
			frame, err = s.dequeue()
		}
		switch {
		case err == nil:
			return frame, nil
		case errors.Is(err, unix.EAGAIN) && waits[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0:
			return Frame{}, d.explain("read from", unix.EIO)
		case !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EINTR):
			return Frame{}, d.explain("read from", err)
		}
	}
}

func (s *Stream) dequeue() (Frame, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.failure != nil {
		return Frame{}, s.failure
	}
	buffer, err := s.bufferIoctl(C.VIDIOC_DQBUF, 0)
	if err != nil {
		return Frame{}, err
	}
	index := int(buffer.index)
	s.isLent[index] = true
	s.queued--
	end := min(s.plane.bytesused, C.__u32(len(s.buffers[index])))
	return Frame{
		Data:        s.buffers[index][min(s.plane.data_offset, end):end],
		Sequence:    uint32(buffer.sequence),
		Age:         age(&buffer),
		IsDamaged:   buffer.flags&C.V4L2_BUF_FLAG_ERROR != 0,
		WouldStarve: s.queued < minQueued,
		Release:     func() { s.release(index) },
	}, nil
}

// age is 0 where the driver's timestamp is of no use.
func age(buffer *C.struct_v4l2_buffer) time.Duration {
	var now unix.Timespec
	if buffer.flags&C.V4L2_BUF_FLAG_TIMESTAMP_MASK != C.V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC ||
		unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) != nil {
		return 0
	}
	stamped := time.Duration(buffer.timestamp.tv_sec)*time.Second + time.Duration(buffer.timestamp.tv_usec)*time.Microsecond
	if elapsed := time.Duration(now.Nano()) - stamped; stamped > 0 && elapsed > 0 && elapsed < maxAge {
		return elapsed
	}
	return 0
}

func (s *Stream) release(index int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.isLent[index] = false
	if s.isStopped {
		_ = unix.Munmap(s.buffers[index])
	} else if err := s.queue(index); err != nil {
		s.failure = err
	}
}

// Stop ends the capture. Frames that are still out stay valid until released,
// and since Linux 5.0 they do not keep the camera busy.
func (s *Stream) Stop() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.isStopped = true
	// These fail only on a device that is gone, which has stopped anyway.
	_ = ioctl(s.device.fd, C.VIDIOC_STREAMOFF, &s.device.bufferType)
	for index, data := range s.buffers {
		if !s.isLent[index] {
			_ = unix.Munmap(data)
		}
	}
	_, _ = s.device.requestBuffers(0)
}
