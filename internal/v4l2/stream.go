package v4l2

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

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
	// IsReadOnly says that a write to Data might be lost from the cache.
	IsReadOnly bool
	// Release may run on any thread, and after Stop.
	Release func()
}

// Stream is a running capture into mapped buffers.
type Stream struct {
	device *device
	supply supply
	// passedOver says why each better supply was not taken.
	passedOver []string
	stamps     stampJudge

	mutex     sync.Mutex
	buffers   []block
	isLent    []bool
	queued    int
	isStopped bool
	// failure is from queueing a released buffer, for Next to report.
	failure error
}

// Start begins to capture in the current mode.
func (c *Camera) Start(memory Memory) (*Stream, error) {
	var passedOver []string
	for _, from := range memory.supplies() {
		if memory == AnyMemory && from.isNeedless() {
			passedOver = append(passedOver, fmt.Sprintf("%v: on x86 the driver's own are cached too", from))
			continue
		}
		s := &Stream{device: c.device, supply: from, passedOver: passedOver}
		err := s.fill()
		isFilled := err == nil
		if isFilled {
			s.stamps.previous = monotonicNow() - earlyStart
			if err = ioctl(c.fd, vidiocStreamOn, &c.bufferType); err == nil {
				return s, nil
			}
		}
		if s.isLent != nil {
			s.Stop()
		}
		// Some drivers look at their buffers only when they start.
		isOfMemory := !isFilled || errors.Is(err, unix.ENOMEM) || errors.Is(err, unix.EFAULT)
		switch isFinal := from.memory == DriverMemory || errors.Is(err, unix.EBUSY) || errors.Is(err, unix.ENODEV); {
		case isOfMemory && !isFinal:
			passedOver = append(passedOver, fmt.Sprintf("%v: %v", from, err))
		case len(s.buffers) == 0:
			return nil, c.explain("get buffers from", err)
		default:
			return nil, c.explainStart(err)
		}
	}
	if len(passedOver) == 0 {
		passedOver = []string{"there is no cached heap in " + heapFolder}
	}
	return nil, unsuitable("%v cannot have the memory that was asked for (%s). Leave buffer-memory at auto", c, strings.Join(passedOver, "; "))
}

// String says which memory was taken, and why no better one.
func (s *Stream) String() string {
	return strings.Join(append([]string{s.supply.String()}, s.passedOver...), "; not ")
}

// fill gets the buffers, and queues them all.
func (s *Stream) fill() error {
	if err := s.device.checkSupply(s.supply); err != nil {
		return err
	}
	granted, err := s.device.requestBuffers(s.supply, BufferCount)
	if err != nil {
		return err
	} else if granted.count == 0 {
		return unix.ENOMEM
	}
	s.isLent = make([]bool, granted.count)
	for index := range s.isLent {
		_, described, err := s.bufferIoctl(vidiocQueryBuffer, index, plane{})
		if err != nil {
			return err
		}
		memory, err := s.device.newBlock(s.supply, described)
		if err != nil {
			return err
		}
		s.buffers = append(s.buffers, memory)
		if err := s.queue(index); err != nil {
			return fmt.Errorf("the driver refuses one: %w", err)
		}
	}
	return nil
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

func (s *Stream) bufferIoctl(request uintptr, index int, memory plane) (buffer, plane, error) {
	return s.device.bufferIoctl(request, buffer{index: uint32(index), memory: s.supply.kind()}, memory)
}

func (s *Stream) queue(index int) error {
	_, _, err := s.bufferIoctl(vidiocQueueBuffer, index, s.buffers[index].plane())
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
	b, filled, err := s.bufferIoctl(vidiocDequeueBuffer, 0, plane{})
	if err != nil {
		return Frame{}, err
	}
	index := int(b.index)
	memory := s.buffers[index]
	s.queued--
	if err := memory.sync(syncStart); err != nil {
		return Frame{}, err
	}
	s.isLent[index] = true
	end := min(filled.bytesUsed, uint32(len(memory.data)))
	frame := Frame{
		Data:        memory.data[min(filled.dataOffset, end):end],
		Sequence:    b.sequence,
		IsDamaged:   b.flags&bufferIsDamaged != 0,
		WouldStarve: s.queued < minQueued,
		IsReadOnly:  memory.isImported(),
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
	// This walks the whole buffer, so Next is not kept waiting for it.
	syncErr := s.buffers[index].sync(syncEnd)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.isLent[index] = false
	if s.isStopped {
		s.buffers[index].free()
	} else if err := cmp.Or(syncErr, s.queue(index)); err != nil {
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
	for index, memory := range s.buffers {
		if !s.isLent[index] {
			memory.free()
		}
	}
	_, _ = s.device.requestBuffers(s.supply, 0)
}
