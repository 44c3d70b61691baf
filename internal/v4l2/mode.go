package v4l2

// #include <linux/videodev2.h>
import "C"

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"bayerunpack/unpack"
)

// Mode is a device's format and frame size.
type Mode struct {
	FourCC                FourCC
	Width, Height, Stride int
}

func (m Mode) String() string { return fmt.Sprintf("%v %dx%d", m.FourCC, m.Width, m.Height) }

// CurrentMode asks a descriptor that someone else owns for its true mode.
func CurrentMode(fd int) (Mode, error) {
	n, err := captureNode(fd)
	if err != nil {
		return Mode{}, err
	}
	format := C.struct_v4l2_format{_type: n.bufferType}
	err = ioctl(fd, C.VIDIOC_G_FMT, &format)
	return n.modeOf(&format), err
}

func (n node) modeOf(format *C.struct_v4l2_format) Mode {
	if n.isMultiPlanar() {
		pix := member[C.struct_v4l2_pix_format_mplane](&format.fmt)
		return Mode{FourCC(pix.pixelformat), int(pix.width), int(pix.height), int(pix.plane_fmt[0].bytesperline)}
	}
	pix := member[C.struct_v4l2_pix_format](&format.fmt)
	return Mode{FourCC(pix.pixelformat), int(pix.width), int(pix.height), int(pix.bytesperline)}
}

// Mode returns the current mode.
func (d *Device) Mode() (Mode, error) {
	mode, err := CurrentMode(d.fd)
	if err != nil {
		return mode, d.explain("read the format of", err)
	}
	return mode, nil
}

// SetMode sets a format and size, and returns them with their stride. It leaves
// a device that has them already alone, and so keeps a stride set from outside.
func (d *Device) SetMode(wanted Mode) (Mode, error) {
	isWanted := func(mode Mode) bool {
		mode.Stride = wanted.Stride
		return mode == wanted
	}
	if mode, err := d.Mode(); err != nil || isWanted(mode) {
		return mode, err
	}
	format := C.struct_v4l2_format{_type: d.bufferType}
	// Both kinds of format start with these four fields.
	pix := member[C.struct_v4l2_pix_format](&format.fmt)
	pix.width, pix.height, pix.pixelformat = C.__u32(wanted.Width), C.__u32(wanted.Height), C.__u32(wanted.FourCC)
	pix.field = C.V4L2_FIELD_NONE
	if err := ioctl(d.fd, C.VIDIOC_S_FMT, &format); err != nil {
		return Mode{}, d.explain("set "+wanted.String()+" on", err)
	}
	mode := d.modeOf(&format)
	if !isWanted(mode) {
		return mode, unsuitable("%s cannot deliver %v: the nearest is %v. Ask for that, or leave the size open", d.path, wanted, mode)
	}
	return mode, nil
}

// maxEntries ends the lists of a driver that never does.
const maxEntries = 1024

// RawFourCCs lists the device's raw formats. Having none is an error.
func (d *Device) RawFourCCs() (raw []FourCC, err error) {
	var others []string
	for i := range C.__u32(maxEntries) {
		entry := C.struct_v4l2_fmtdesc{index: i, _type: d.bufferType}
		if ioctl(d.fd, C.VIDIOC_ENUM_FMT, &entry) != nil {
			break
		}
		code := FourCC(entry.pixelformat)
		if _, isRaw := code.Format(); isRaw {
			raw = append(raw, code)
		} else {
			others = append(others, code.String())
		}
	}
	if len(raw) == 0 {
		err = unsuitable("%s has no raw Bayer or mono format; it has: %s. Use v4l2src for those, or another of the camera's nodes",
			d.path, cmp.Or(strings.Join(others, ", "), "none"))
	}
	return raw, err
}

// Span is a range of widths or heights.
type Span struct{ Least, Most, Step int }

// Sizes is a range of frame sizes.
type Sizes struct{ Width, Height Span }

// OneSize returns the range that holds one size.
func OneSize(width, height int) Sizes { return Sizes{Span{width, width, 1}, Span{height, height, 1}} }

func newSpan(least, most, step C.__u32) Span {
	clamp := func(n C.__u32) int { return int(min(max(n, 1), unpack.MaxSide)) }
	return Span{clamp(least), clamp(most), clamp(step)}
}

// Sizes lists a format's sizes. Where the driver lists none, any may be tried.
func (d *Device) Sizes(code FourCC) (sizes []Sizes) {
	for i := range C.__u32(maxEntries) {
		entry := C.struct_v4l2_frmsizeenum{index: i, pixel_format: C.__u32(code)}
		if ioctl(d.fd, C.VIDIOC_ENUM_FRAMESIZES, &entry) != nil {
			break
		}
		if entry._type != C.V4L2_FRMSIZE_TYPE_DISCRETE {
			s := member[C.struct_v4l2_frmsize_stepwise](&entry.anon0)
			return []Sizes{{newSpan(s.min_width, s.max_width, s.step_width), newSpan(s.min_height, s.max_height, s.step_height)}}
		}
		s := member[C.struct_v4l2_frmsize_discrete](&entry.anon0)
		sizes = append(sizes, Sizes{newSpan(s.width, s.width, 1), newSpan(s.height, s.height, 1)})
	}
	if len(sizes) == 0 {
		return []Sizes{{Span{1, unpack.MaxSide, 1}, Span{1, unpack.MaxSide, 1}}}
	}
	return sizes
}

// Rate is frames a second. 0/1 is unknown.
type Rate struct{ Num, Den int }

func (r Rate) String() string { return fmt.Sprintf("%d/%d", r.Num, r.Den) }

// Less reports whether r is slower than other.
func (r Rate) Less(other Rate) bool {
	return int64(r.Num)*int64(other.Den) < int64(other.Num)*int64(r.Den)
}

func rateOf(interval C.struct_v4l2_fract) Rate {
	for max(interval.numerator, interval.denominator) > math.MaxInt32 {
		interval.numerator, interval.denominator = interval.numerator/2, interval.denominator/2
	}
	if interval.numerator == 0 || interval.denominator == 0 {
		return Rate{0, 1}
	}
	return Rate{int(interval.denominator), int(interval.numerator)}
}

// RateSpan is a range of rates, or one.
type RateSpan struct{ Least, Most Rate }

// Rates lists the rates of a format at one size. For a range of sizes, whose
// rates may differ, and where the driver lists none, it returns nil.
func (d *Device) Rates(code FourCC, sizes Sizes) (rates []RateSpan) {
	if sizes != OneSize(sizes.Width.Least, sizes.Height.Least) {
		return nil
	}
	for i := range C.__u32(maxEntries) {
		entry := C.struct_v4l2_frmivalenum{
			index: i, pixel_format: C.__u32(code), width: C.__u32(sizes.Width.Least), height: C.__u32(sizes.Height.Least),
		}
		if ioctl(d.fd, C.VIDIOC_ENUM_FRAMEINTERVALS, &entry) != nil {
			break
		}
		if entry._type != C.V4L2_FRMIVAL_TYPE_DISCRETE {
			intervals := member[C.struct_v4l2_frmival_stepwise](&entry.anon0)
			return []RateSpan{{rateOf(intervals.max), rateOf(intervals.min)}}
		}
		rate := rateOf(*member[C.struct_v4l2_fract](&entry.anon0))
		rates = append(rates, RateSpan{rate, rate})
	}
	return rates
}

// Rate returns the current frame rate.
func (d *Device) Rate() Rate {
	parameters := C.struct_v4l2_streamparm{_type: d.bufferType}
	if ioctl(d.fd, C.VIDIOC_G_PARM, &parameters) != nil {
		return Rate{0, 1}
	}
	return rateOf(member[C.struct_v4l2_captureparm](&parameters.parm).timeperframe)
}

// SetRate asks for a frame rate, and returns the one in force.
func (d *Device) SetRate(wanted Rate) Rate {
	if current := d.Rate(); wanted.Num > 0 && (current.Less(wanted) || wanted.Less(current)) {
		parameters := C.struct_v4l2_streamparm{_type: d.bufferType}
		member[C.struct_v4l2_captureparm](&parameters.parm).timeperframe =
			C.struct_v4l2_fract{numerator: C.__u32(wanted.Den), denominator: C.__u32(wanted.Num)}
		_ = ioctl(d.fd, C.VIDIOC_S_PARM, &parameters) // many raw drivers have no such control
	}
	return d.Rate()
}
