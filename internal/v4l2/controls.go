package v4l2

/*
#include <sys/ioctl.h>
#include <linux/videodev2.h>

// cgo cannot fill in v4l2_ext_control, which is packed.
static int set_control (int fd, __u32 id, __u32 type, __s64 number, char *text, __u32 size) {
  struct v4l2_ext_control control = { .id = id };
  struct v4l2_ext_controls controls = { .count = 1, .controls = &control };

  if (type == V4L2_CTRL_TYPE_STRING) {
    control.string = text;
    control.size = size;
  } else if (type == V4L2_CTRL_TYPE_INTEGER64) {
    control.value64 = number;
  } else {
    control.value = number;
  }
  return ioctl (fd, VIDIOC_S_EXT_CTRLS, &controls);
}
*/
import "C"

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unsafe"
)

// controlName turns "Analogue Gain" into analogue_gain, as v4l2-ctl does.
func controlName(name string) string {
	return strings.ToLower(strings.Join(strings.FieldsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	}), "_"))
}

// SetControl sets a control from the text of its value.
func (d *Device) SetControl(name, value string) error {
	var known []string
	var control C.struct_v4l2_query_ext_ctrl
	for range maxEntries {
		control.id |= C.V4L2_CTRL_FLAG_NEXT_CTRL
		if ioctl(d.fd, C.VIDIOC_QUERY_EXT_CTRL, &control) != nil {
			break
		}
		if control._type == C.V4L2_CTRL_TYPE_CTRL_CLASS || control.flags&C.V4L2_CTRL_FLAG_DISABLED != 0 {
			continue
		}
		if known = append(known, controlName(C.GoString(&control.name[0]))); known[len(known)-1] == controlName(name) {
			return d.setControl(&control, name, value)
		}
	}
	return fmt.Errorf("%s has no control %s; it has: %s. A sensor's controls may be on its /dev/v4l-subdev node",
		d.path, name, cmp.Or(strings.Join(known, ", "), "none"))
}

func (d *Device) setControl(control *C.struct_v4l2_query_ext_ctrl, name, value string) error {
	number, err := strconv.ParseInt(cmp.Or(map[string]string{"true": "1", "false": "0"}[value], value), 10, 64)
	if err != nil && control._type != C.V4L2_CTRL_TYPE_STRING {
		return fmt.Errorf("%s takes a whole number, not %q", name, value)
	}
	text := append([]byte(value), 0)
	result, err := C.set_control(C.int(d.fd), control.id, control._type, C.__s64(number),
		(*C.char)(unsafe.Pointer(&text[0])), C.__u32(len(text)))
	if result < 0 {
		return fmt.Errorf("%s refuses %s=%s: %w. Its range is %d to %d", d.path, name, value, err, control.minimum, control.maximum)
	}
	return nil
}
