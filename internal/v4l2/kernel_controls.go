package v4l2

import "unsafe"

// The kernel's interface for controls, written as in kernel.go.

const (
	vidiocGetControls  = updates | 'V'<<8 | 71 | unsafe.Sizeof(controlList{})<<16   // VIDIOC_G_EXT_CTRLS
	vidiocSetControls  = updates | 'V'<<8 | 72 | unsafe.Sizeof(controlList{})<<16   // VIDIOC_S_EXT_CTRLS
	vidiocQueryControl = updates | 'V'<<8 | 103 | unsafe.Sizeof(controlEntry{})<<16 // VIDIOC_QUERY_EXT_CTRL
)

const (
	controlTypeInteger64 = 5          // V4L2_CTRL_TYPE_INTEGER64
	controlTypeClass     = 6          // V4L2_CTRL_TYPE_CTRL_CLASS
	controlTypeString    = 7          // V4L2_CTRL_TYPE_STRING
	controlTypeBits      = 8          // V4L2_CTRL_TYPE_BITMASK
	controlIsDisabled    = 0x1        // V4L2_CTRL_FLAG_DISABLED
	controlIsReadOnly    = 0x4        // V4L2_CTRL_FLAG_READ_ONLY
	controlIsWriteOnly   = 0x40       // V4L2_CTRL_FLAG_WRITE_ONLY
	nextControl          = 0x80000000 // V4L2_CTRL_FLAG_NEXT_CTRL
	idExposure           = 0x980911   // V4L2_CID_EXPOSURE
	idAutoGain           = 0x980912   // V4L2_CID_AUTOGAIN
	idGain               = 0x980913   // V4L2_CID_GAIN
	idAutoExposure       = 0x9a0901   // V4L2_CID_EXPOSURE_AUTO
	idExposureTime       = 0x9a0902   // V4L2_CID_EXPOSURE_ABSOLUTE
	idVerticalBlanking   = 0x9e0901   // V4L2_CID_VBLANK
	idHorizontalBlanking = 0x9e0902   // V4L2_CID_HBLANK
	idAnalogueGain       = 0x9e0903   // V4L2_CID_ANALOGUE_GAIN
	idPixelRate          = 0x9f0902   // V4L2_CID_PIXEL_RATE
	manualExposure       = 1          // V4L2_EXPOSURE_MANUAL
)

type controlEntry struct { // v4l2_query_ext_ctrl
	id    uint32   // id
	kind  uint32   // type
	name  [32]byte // name
	least int64    // minimum
	most  int64    // maximum
	step  int64    // step
	usual int64    // default_value
	flags uint32   // flags
	_     [39]uint32
}

type controlValue struct { // v4l2_ext_control
	id    uint32 // id
	size  uint32 // size
	_     uint32
	value [8]byte // value64
}

type controlList struct { // v4l2_ext_controls
	_        uint32
	count    uint32 // count
	_        [3]uint32
	controls *controlValue // controls
}
