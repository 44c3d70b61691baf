package v4l2

// #cgo CFLAGS: -Wall -Wextra -Werror
// #include <linux/videodev2.h>
import "C"

import (
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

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

// member views a C union, which cgo shows as bytes, as one of its members.
func member[M, U any](union *U) *M { return (*M)(unsafe.Pointer(union)) }

// node is a descriptor, and the kind of capture that it does.
type node struct {
	fd           int
	bufferType   C.__u32
	capabilities C.__u32
}

func (n node) isMultiPlanar() bool { return n.bufferType == C.V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE }

func captureNode(fd int) (node, error) {
	var capability C.struct_v4l2_capability
	if err := ioctl(fd, C.VIDIOC_QUERYCAP, &capability); err != nil {
		return node{}, err
	}
	n := node{fd, C.V4L2_BUF_TYPE_VIDEO_CAPTURE, capability.capabilities}
	if n.capabilities&C.V4L2_CAP_DEVICE_CAPS != 0 {
		n.capabilities = capability.device_caps
	}
	switch {
	case n.capabilities&C.V4L2_CAP_VIDEO_CAPTURE_MPLANE != 0:
		n.bufferType = C.V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
	case n.capabilities&C.V4L2_CAP_VIDEO_CAPTURE == 0:
		return n, unix.ENOTTY
	}
	return n, nil
}

// Device is an open camera. Only Interrupt and SetControl may run beside its
// other methods.
type Device struct {
	node
	path string
	wake int // an eventfd that is readable while interrupted
}

// Open opens a capture device.
func Open(path string) (*Device, error) {
	d := &Device{path: path}
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, d.explain("open", err)
	}
	if d.node, err = captureNode(fd); err != nil || d.capabilities&C.V4L2_CAP_STREAMING == 0 {
		_ = unix.Close(fd)
		return nil, unsuitable("%s is not a V4L2 node that streams video. Set the device property to one from v4l2-ctl --list-devices", path)
	}
	if d.wake, err = unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK); err != nil {
		_ = unix.Close(fd)
		return nil, d.explain("open", err)
	}
	return d, nil
}

// Close closes the device. Any Stream must have stopped.
func (d *Device) Close() {
	_, _ = unix.Close(d.fd), unix.Close(d.wake)
}

// Interrupt makes Stream.Next return ErrInterrupted, or wait again.
func (d *Device) Interrupt(interrupted bool) {
	count := [8]byte{1}
	// Either call fails only where the eventfd is in that state already.
	if interrupted {
		_, _ = unix.Write(d.wake, count[:])
	} else {
		_, _ = unix.Read(d.wake, count[:])
	}
}

// ErrUnsuitable marks a device that works, but cannot do what was asked.
var ErrUnsuitable = errors.New("unsuitable device")

type unsuitableError string

func (e unsuitableError) Error() string      { return string(e) }
func (unsuitableError) Is(target error) bool { return target == ErrUnsuitable }

func unsuitable(format string, args ...any) error {
	return unsuitableError(fmt.Sprintf(format, args...))
}

// explain adds to an errno what the user can do about it.
func (d *Device) explain(action string, err error) error {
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
	case errors.Is(err, unix.EPIPE):
		mend = "The formats along the media graph disagree: list them with media-ctl -p, " +
			"and set each pad to this format and size with media-ctl -V"
	case errors.Is(err, unix.ENOMEM):
		mend = "The driver is out of buffer memory: choose a smaller size, or raise the kernel's cma= setting"
	}
	return fmt.Errorf("cannot %s %s: %w. %s", action, d.path, err, mend)
}
