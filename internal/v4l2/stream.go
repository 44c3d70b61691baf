package v4l2

import (
	"errors"
	"runtime"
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
)

// What Next returns after Camera.Interrupt, and when its time is up.
var (
	ErrInterrupted = errors.New("interrupted")
	ErrSilent      = errors.New("no frame has come")
)

// Frame is one of the driver's buffers, until Release.
type Frame struct {
	Data     []byte
	Sequence uint32
	Age      time.Duration // since the driver's timestamp; 0 where that is of no use
	// IsDamaged is the driver's error flag.
	IsDamaged bool
	// WouldStarve says that the driver needs this buffer back at once.
	WouldStarve bool
	// Release may run on any thread, and after Stop.
	Release func()
}

// Stream is a running capture into mapped buffers.
type Stream struct {
	device *device
	stamps stampJudge

	mutex     sync.Mutex
	buffers   [][]byte
	isLent    []bool
	queued    int
	isStopped bool
	// failure is from queueing a released buffer, for Next to report.
	failure error
	// plane is the memory of the buffer in the last call.
	plane plane
}

// Start begins to capture in the current mode.
func (c *Camera) Start() (*Stream, error) {
	d := c.device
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
		s.stamps.previous = monotonicNow() - earlyStart
		err = ioctl(d.fd, vidiocStreamOn, &d.bufferType)
	}
	if err != nil {
		s.Stop()
		return nil, c.explainStart(err)
	}
	return s, nil
}

func (d *device) requestBuffers(count int) (int, error) {
	request := bufferRequest{count: uint32(count), bufferType: d.bufferType, memory: memoryMapped}
	err := ioctl(d.fd, vidiocRequestBuffers, &request)
	return int(request.count), err
}

// bufferIoctl takes and gives a buffer's memory as a plane, on either kind of device.
func (d *device) bufferIoctl(request uintptr, b buffer, memory plane) (buffer, plane, error) {
	b.bufferType = d.bufferType
	if !d.isMultiPlanar() {
		b.place, b.length = memory.place, memory.length
		err := ioctl(d.fd, request, &b)
		return b, plane{length: b.length, bytesUsed: b.bytesUsed, place: b.place}, err
	}
	var pinner runtime.Pinner
	defer pinner.Unpin()
	planes := &[1]plane{memory}
	b.place, b.length = addressOf(&pinner, planes), 1
	err := ioctl(d.fd, request, &b)
	return b, planes[0], err
}

func (s *Stream) bufferIoctl(request uintptr, index int) (b buffer, err error) {
	b, s.plane, err = s.device.bufferIoctl(request, buffer{index: uint32(index), memory: memoryMapped}, plane{})
	return b, err
}

func (s *Stream) mapBuffer(index int) error {
	if _, err := s.bufferIoctl(vidiocQueryBuffer, index); err != nil {
		return err
	}
	offset := *(*uint32)(unsafe.Pointer(&s.plane.place)) // the union's first member
	// Writable, for an element downstream that works in place.
	data, err := unix.Mmap(s.device.fd, int64(offset), int(s.plane.length), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err == nil {
		s.buffers = append(s.buffers, data)
	}
	return err
}

func (s *Stream) queue(index int) error {
	_, err := s.bufferIoctl(vidiocQueueBuffer, index)
	if err == nil {
		s.queued++
	}
	return err
}

// Next waits for a frame, for ever if patience is 0.
func (s *Stream) Next(patience time.Duration) (Frame, error) {
	d, deadline := s.device, time.Now().Add(patience)
	for hasWaited := false; ; hasWaited = true {
		timeout := 0
		if hasWaited && patience == 0 {
			timeout = -1
		} else if hasWaited {
			timeout = int(min(max(time.Until(deadline), 0), time.Hour)/time.Millisecond) + 1
		}
		waits := []unix.PollFd{{Fd: int32(d.fd), Events: unix.POLLIN}, {Fd: int32(d.wake), Events: unix.POLLIN}}
		_, err := unix.Poll(waits, timeout)
		if waits[1].Revents != 0 {
			return Frame{}, ErrInterrupted
		}
		var frame Frame
		if err == nil {
			frame, err = s.dequeue(hasWaited)
		}
		switch {
		case err == nil:
			return frame, nil
		case errors.Is(err, unix.EAGAIN) && waits[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0:
			return Frame{}, d.explain("read from", unix.EIO)
		case !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EINTR):
			return Frame{}, d.explain("read from", err)
		case patience > 0 && time.Now().After(deadline):
			return Frame{}, ErrSilent
		}
	}
}

func (s *Stream) dequeue(isFresh bool) (Frame, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.failure != nil {
		return Frame{}, s.failure
	}
	b, err := s.bufferIoctl(vidiocDequeueBuffer, 0)
	if err != nil {
		return Frame{}, err
	}
	index := int(b.index)
	s.isLent[index] = true
	s.queued--
	end := min(s.plane.bytesUsed, uint32(len(s.buffers[index])))
	frame := Frame{
		Data:        s.buffers[index][min(s.plane.dataOffset, end):end],
		Sequence:    b.sequence,
		IsDamaged:   b.flags&bufferIsDamaged != 0,
		WouldStarve: s.queued < minQueued,
		Release:     func() { s.release(index) },
	}
	// A damaged frame may have no timestamp of its own.
	if b.flags&clockMask == clockMonotonic && !frame.IsDamaged {
		stamp := time.Duration(b.seconds)*time.Second + time.Duration(b.microseconds)*time.Microsecond
		frame.Age = s.stamps.age(stamp, monotonicNow(), isFresh)
	}
	return frame, nil
}

// Backlog returns how many finished frames wait in the driver, whoever streams.
func (d *device) Backlog() (frames int) {
	for index := range maxEntries {
		b, _, err := d.bufferIoctl(vidiocQueryBuffer, buffer{index: uint32(index), memory: memoryMapped}, plane{})
		if err != nil {
			break
		}
		if b.flags&bufferIsDone != 0 {
			frames++
		}
	}
	return frames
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
	_ = ioctl(s.device.fd, vidiocStreamOff, &s.device.bufferType)
	for index, data := range s.buffers {
		if !s.isLent[index] {
			_ = unix.Munmap(data)
		}
	}
	_, _ = s.device.requestBuffers(0)
}
