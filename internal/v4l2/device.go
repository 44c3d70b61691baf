package v4l2

import (
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The direction bits of an ioctl's number differ between processors, so they
// are taken from two numbers that are known.
const (
	reads   = unix.BLKGETSIZE64 & 0xe0000000
	writes  = unix.BLKBSZSET & 0xe0000000
	updates = reads | writes
)

// maxEntries ends the lists of a driver that never does.
const maxEntries = 1024

// ioctl is a raw system call, which passes the v4l2packed library by.
func ioctl[T any](fd int, request uintptr, argument *T) error {
	for {
		switch _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), request, uintptr(unsafe.Pointer(argument))); errno {
		case 0:
			return nil
		case unix.EINTR:
		default:
			return errno
		}
	}
}

// enumerate calls an ioctl that lists things, with the entry for each index.
func enumerate[T any](fd int, request uintptr, entryAt func(index uint32) T) (entries []T) {
	for index := range uint32(maxEntries) {
		entry := entryAt(index)
		if ioctl(fd, request, &entry) != nil {
			break
		}
		entries = append(entries, entry)
	}
	return entries
}

func openNode(path string) (int, error) {
	return unix.Open(path, unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC|unix.O_NOCTTY, 0)
}

// node is a descriptor, and the kind of capture that it does.
type node struct {
	fd           int
	bufferType   uint32
	capabilities uint32
}

func (n node) isMultiPlanar() bool { return n.bufferType == typeCapturePlanes }

func captureNode(fd int) (node, error) {
	var can capability
	if err := ioctl(fd, vidiocQueryCap, &can); err != nil {
		return node{}, err
	}
	n := node{fd, typeCapture, can.capabilities}
	if n.capabilities&hasDeviceCaps != 0 {
		n.capabilities = can.deviceCaps
	}
	switch {
	case n.capabilities&canCapturePlanes != 0:
		n.bufferType = typeCapturePlanes
	case n.capabilities&canCapture == 0:
		return n, unix.ENOTTY
	}
	return n, nil
}

// device is an open video node.
type device struct {
	node
	path string
	wake int // an eventfd that is readable while interrupted
}

func openDevice(path string) (*device, error) {
	fd, err := openNode(path)
	if err != nil {
		return nil, (&device{path: path}).explain("open", err)
	}
	return deviceOn(fd, path)
}

// deviceOn takes a descriptor over, and closes it if it fails.
func deviceOn(fd int, path string) (d *device, err error) {
	d = &device{path: path}
	if d.node, err = captureNode(fd); err != nil || d.capabilities&canStream == 0 || d.capabilities&(canConvert|canConvertPlanes) != 0 {
		_ = unix.Close(fd)
		return nil, notRaw("%s is not a V4L2 node that streams video. Set the device property to one from v4l2-ctl --list-devices", path)
	}
	if d.wake, err = unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK); err != nil {
		_ = unix.Close(fd)
		return nil, d.explain("open", err)
	}
	return d, nil
}

func (d *device) close() {
	_, _ = unix.Close(d.fd), unix.Close(d.wake)
}

// Path returns the video node's file.
func (d *device) Path() string { return d.path }

// Interrupt makes Stream.Next return ErrInterrupted, or wait again.
func (d *device) Interrupt(interrupted bool) {
	count := [8]byte{1}
	// Either call fails only where the eventfd is in that state already.
	if interrupted {
		_, _ = unix.Write(d.wake, count[:])
	} else {
		_, _ = unix.Read(d.wake, count[:])
	}
}

var (
	// ErrUnsuitable marks a device that works, but cannot do what was asked.
	ErrUnsuitable = errors.New("unsuitable device")
	// ErrNotRaw marks an unsuitable device that is no raw camera at all.
	ErrNotRaw = fmt.Errorf("%w: no raw camera", ErrUnsuitable)
	// ErrNoSensor marks the GraphFault of a node that no sensor leads to.
	ErrNoSensor = errors.New("no sensor")
)

// markedError is of a kind that its text does not repeat.
type markedError struct {
	text string
	kind error
}

func (e markedError) Error() string { return e.text }
func (e markedError) Unwrap() error { return e.kind }

func marked(kind error, format string, args ...any) error {
	return markedError{fmt.Sprintf(format, args...), kind}
}

func unsuitable(format string, args ...any) error { return marked(ErrUnsuitable, format, args...) }
func notRaw(format string, args ...any) error     { return marked(ErrNotRaw, format, args...) }

// explain adds to an errno what the user can do about it.
func (d *device) explain(action string, err error) error {
	mend := "See the kernel's log (dmesg)"
	switch {
	case errors.Is(err, unix.ENOENT):
		mend = "Set the device property to a node from v4l2-ctl --list-devices"
	case errors.Is(err, unix.EACCES), errors.Is(err, unix.EPERM):
		mend = "Add this user to the group that owns the node, usually video, and log in again"
	case errors.Is(err, unix.EBUSY):
		mend = "Another program is using the camera: find it with fuser " + d.path + ", and stop it"
	case errors.Is(err, unix.ENODEV), errors.Is(err, unix.ENXIO):
		mend = "The camera is gone: if it was unplugged, plug it in and restart the pipeline"
	case errors.Is(err, unix.ENOMEM):
		mend = "The driver is out of buffer memory: choose a smaller size, or raise the kernel's cma= setting"
	}
	return fmt.Errorf("cannot %s %s: %w. %s", action, d.path, err, mend)
}
