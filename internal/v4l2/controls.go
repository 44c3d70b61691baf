package v4l2

import (
	"encoding/binary"
	"math"
	"runtime"
	"strings"
	"unicode"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Control is a numeric control of an open Camera.
type Control struct {
	Least, Most, Step int64

	fd              int
	id, kind, flags uint32
	name            string
}

func controlOf(fd int, entry controlEntry) *Control {
	return &Control{entry.least, entry.most, max(entry.step, 1), fd, entry.id, entry.kind, entry.flags, controlName(unix.ByteSliceToString(entry.name[:]))}
}

// queryControl returns nil unless there is such a control, with none of the flags.
func queryControl(fd int, id, flags uint32) *Control {
	entry := controlEntry{id: id}
	if ioctl(fd, vidiocQueryControl, &entry) != nil || entry.flags&flags != 0 {
		return nil
	}
	return controlOf(fd, entry)
}

// findControl returns a control that can be set, or nil.
func findControl(fd int, id uint32) *Control {
	return queryControl(fd, id, controlIsDisabled|controlIsReadOnly)
}

func controlValueOf(fd int, id uint32) (value int64, found bool) {
	control := queryControl(fd, id, controlIsDisabled)
	if control == nil {
		return 0, false
	}
	value, err := control.Get()
	return value, err == nil
}

func (c *Control) exchange(request uintptr, value *controlValue) error {
	value.id = c.id
	return ioctl(c.fd, request, &controlList{count: 1, controls: value})
}

// Get returns the control's value.
func (c *Control) Get() (int64, error) {
	var held controlValue
	err := c.exchange(vidiocGetControls, &held)
	return c.decode(held), err
}

func (c *Control) decode(held controlValue) int64 {
	switch narrow := binary.NativeEndian.Uint32(held.value[:]); c.kind {
	case controlTypeInteger64:
		return int64(binary.NativeEndian.Uint64(held.value[:]))
	case controlTypeBits:
		return int64(narrow)
	default:
		return int64(int32(narrow))
	}
}

// Set gives the control the nearest value in its range.
func (c *Control) Set(value int64) error {
	_, err := c.set(min(max(value, c.Least), c.Most))
	return err
}

// set returns what the driver made of a value.
func (c *Control) set(value int64) (taken int64, err error) {
	var held controlValue
	switch c.kind {
	case controlTypeInteger64:
		binary.NativeEndian.PutUint64(held.value[:], uint64(value))
	case controlTypeBits:
		binary.NativeEndian.PutUint32(held.value[:], uint32(value))
	default:
		binary.NativeEndian.PutUint32(held.value[:], uint32(min(max(value, math.MinInt32), math.MaxInt32)))
	}
	err = c.exchange(vidiocSetControls, &held)
	return c.decode(held), err
}

func (c *Control) setText(text string) error {
	bytes := append([]byte(text), 0)
	var pinner runtime.Pinner
	defer pinner.Unpin()
	held := controlValue{size: uint32(len(bytes))}
	address := addressOf(&pinner, &bytes[0])
	copy(held.value[:], unsafe.Slice((*byte)(unsafe.Pointer(&address)), unsafe.Sizeof(address)))
	return c.exchange(vidiocSetControls, &held)
}

// addressOf is for a structure that gives the kernel an address as a mere
// number. The pinner keeps the memory there.
func addressOf[T any](pinner *runtime.Pinner, memory *T) uintptr {
	pinner.Pin(memory)
	return uintptr(unsafe.Pointer(memory))
}

// controlName turns "Analogue Gain" into analogue_gain, as v4l2-ctl does.
func controlName(name string) string { return strings.Join(words(name), "_") }

func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// control returns the first that can be set of some controls, looking on the
// sensor before the node, or nil.
func (c *Camera) control(ids ...uint32) *Control {
	for _, fd := range []int{c.sensor, c.fd} {
		for _, id := range ids {
			if control := findControl(fd, id); control != nil {
				return control
			}
		}
	}
	return nil
}
