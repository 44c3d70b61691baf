package v4l2

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Control is a numeric control of an open Camera.
type Control struct {
	Least, Most, Step int64

	fd       int
	id, kind uint32
}

func controlOf(fd int, entry controlEntry) *Control {
	return &Control{entry.least, entry.most, max(entry.step, 1), fd, entry.id, entry.kind}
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
	if c.kind == controlTypeInteger64 {
		return int64(binary.NativeEndian.Uint64(held.value[:])), err
	}
	return int64(int32(binary.NativeEndian.Uint32(held.value[:]))), err
}

// Set gives the control the nearest value in its range.
func (c *Control) Set(value int64) error { return c.set(min(max(value, c.Least), c.Most)) }

func (c *Control) set(value int64) error {
	var held controlValue
	if c.kind == controlTypeInteger64 {
		binary.NativeEndian.PutUint64(held.value[:], uint64(value))
	} else {
		binary.NativeEndian.PutUint32(held.value[:], uint32(value))
	}
	return c.exchange(vidiocSetControls, &held)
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

// SetControl sets a control of the node, else of the sensor, from the text of its value.
func (c *Camera) SetControl(name, value string) error {
	var known []string
	for _, fd := range []int{c.fd, c.sensor} {
		var entry controlEntry
		for range maxEntries {
			entry.id |= nextControl
			if ioctl(fd, vidiocQueryControl, &entry) != nil {
				break
			}
			switch found := controlName(unix.ByteSliceToString(entry.name[:])); {
			case entry.kind == controlTypeClass || entry.flags&controlIsDisabled != 0:
			case found == controlName(name):
				return c.setFromText(controlOf(fd, entry), name, value)
			case !slices.Contains(known, found):
				known = append(known, found)
			}
		}
	}
	return fmt.Errorf("%v has no control %s; it has: %s", c, name, cmp.Or(strings.Join(known, ", "), "none"))
}

func (c *Camera) setFromText(control *Control, name, value string) error {
	number, err := strconv.ParseInt(cmp.Or(map[string]string{"true": "1", "false": "0"}[value], value), 10, 64)
	switch {
	case control.kind == controlTypeString:
		err = control.setText(value)
	case err != nil:
		return fmt.Errorf("%s takes a whole number, not %q", name, value)
	default:
		err = control.set(number)
	}
	if errors.Is(err, unix.EBUSY) {
		// A sensor locks its flips while it streams, even against the value that they have.
		if held, _ := control.Get(); held == number {
			return nil
		}
		return fmt.Errorf("%v cannot change %s while it streams. Restart the pipeline for that", c, name)
	}
	if err != nil {
		return fmt.Errorf("%v refuses %s=%s: %w. Its range is %d to %d", c, name, value, err, control.Least, control.Most)
	}
	return nil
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

const (
	// exposureTimeUnit is that of V4L2_CID_EXPOSURE_ABSOLUTE.
	exposureTimeUnit = 100 * time.Microsecond
	// exposureMargin is the lines that sensors want between exposures, at most.
	exposureMargin = 32
)

// TakeExposure switches the camera's own automatic exposure off, and returns its
// controls, either of which may be nil. The exposure's range ends where it would
// lengthen the frame.
func (c *Camera) TakeExposure() (exposure, gain *Control) {
	if exposure = c.control(idExposure, idExposureTime); exposure == nil {
		return nil, nil
	}
	for id, off := range map[uint32]int64{idAutoExposure: manualExposure, idAutoGain: 0} {
		if automatic := c.control(id); automatic != nil {
			_ = automatic.Set(off) // if it stays on, setting the exposure says so
		}
	}
	timing, hasLines := c.sensorTiming()
	switch period := c.Rate().Period(); {
	case exposure.id == idExposureTime && period > 0:
		exposure.Most = min(exposure.Most, int64(period/exposureTimeUnit))
	case exposure.id == idExposureTime:
		exposure.Most, _ = exposure.Get()
	case hasLines && exposure.Most >= timing.lines:
		// Most drivers keep the range within the frame themselves.
		exposure.Most = timing.lines - min(exposureMargin, timing.lines/8)
	}
	exposure.Most = max(exposure.Most, exposure.Least)
	return exposure, c.control(idAnalogueGain, idGain)
}

// Patience returns how long to wait for a frame before saying that none comes.
func (c *Camera) Patience() time.Duration {
	longest := c.Rate().Period()
	if exposure := c.control(idExposure, idExposureTime); exposure != nil {
		value, _ := exposure.Get()
		if timing, hasLines := c.sensorTiming(); exposure.id == idExposureTime {
			longest = max(longest, time.Duration(value)*exposureTimeUnit)
		} else if hasLines {
			longest = max(longest, time.Duration(float64(value)/timing.linesASecond*float64(time.Second)))
		}
	}
	// A sensor may discard its first frame.
	return 3*time.Second + 2*longest
}
