package v4l2

import "unsafe"

// This file restates the kernel's interface, so that the package needs no cgo.
// Each comment gives the C name, by which a test checks it against the headers.

const (
	vidiocQueryCap           = reads | 'V'<<8 | unsafe.Sizeof(capability{})<<16           // VIDIOC_QUERYCAP
	vidiocEnumFormat         = updates | 'V'<<8 | 2 | unsafe.Sizeof(formatEntry{})<<16    // VIDIOC_ENUM_FMT
	vidiocGetFormat          = updates | 'V'<<8 | 4 | unsafe.Sizeof(nodeFormat{})<<16     // VIDIOC_G_FMT
	vidiocSetFormat          = updates | 'V'<<8 | 5 | unsafe.Sizeof(nodeFormat{})<<16     // VIDIOC_S_FMT
	vidiocGetParameters      = updates | 'V'<<8 | 21 | unsafe.Sizeof(parameters{})<<16    // VIDIOC_G_PARM
	vidiocSetParameters      = updates | 'V'<<8 | 22 | unsafe.Sizeof(parameters{})<<16    // VIDIOC_S_PARM
	vidiocEnumFrameSizes     = updates | 'V'<<8 | 74 | unsafe.Sizeof(sizeEntry{})<<16     // VIDIOC_ENUM_FRAMESIZES
	vidiocEnumFrameIntervals = updates | 'V'<<8 | 75 | unsafe.Sizeof(intervalEntry{})<<16 // VIDIOC_ENUM_FRAMEINTERVALS

	subdevQueryCap      = reads | 'V'<<8 | unsafe.Sizeof(subdevCapability{})<<16    // VIDIOC_SUBDEV_QUERYCAP
	subdevEnumCode      = updates | 'V'<<8 | 2 | unsafe.Sizeof(codeEntry{})<<16     // VIDIOC_SUBDEV_ENUM_MBUS_CODE
	subdevGetFormat     = updates | 'V'<<8 | 4 | unsafe.Sizeof(padFormat{})<<16     // VIDIOC_SUBDEV_G_FMT
	subdevSetFormat     = updates | 'V'<<8 | 5 | unsafe.Sizeof(padFormat{})<<16     // VIDIOC_SUBDEV_S_FMT
	subdevGetInterval   = updates | 'V'<<8 | 21 | unsafe.Sizeof(padInterval{})<<16  // VIDIOC_SUBDEV_G_FRAME_INTERVAL
	subdevSetInterval   = updates | 'V'<<8 | 22 | unsafe.Sizeof(padInterval{})<<16  // VIDIOC_SUBDEV_S_FRAME_INTERVAL
	subdevGetRouting    = updates | 'V'<<8 | 38 | unsafe.Sizeof(routing{})<<16      // VIDIOC_SUBDEV_G_ROUTING, recent
	subdevGetSelection  = updates | 'V'<<8 | 61 | unsafe.Sizeof(padSelection{})<<16 // VIDIOC_SUBDEV_G_SELECTION
	subdevSetSelection  = updates | 'V'<<8 | 62 | unsafe.Sizeof(padSelection{})<<16 // VIDIOC_SUBDEV_S_SELECTION
	subdevEnumFrameSize = updates | 'V'<<8 | 74 | unsafe.Sizeof(padSizeEntry{})<<16 // VIDIOC_SUBDEV_ENUM_FRAME_SIZE
	subdevSetClientCaps = updates | 'V'<<8 | 102 | 8<<16                            // VIDIOC_SUBDEV_S_CLIENT_CAP, recent

	mediaEnumEntities = updates | '|'<<8 | 1 | unsafe.Sizeof(entityEntry{})<<16 // MEDIA_IOC_ENUM_ENTITIES
	mediaEnumLinks    = updates | '|'<<8 | 2 | unsafe.Sizeof(linkList{})<<16    // MEDIA_IOC_ENUM_LINKS
	mediaSetUpLink    = updates | '|'<<8 | 3 | unsafe.Sizeof(linkEntry{})<<16   // MEDIA_IOC_SETUP_LINK
)

const (
	canCapture         = 0x1        // V4L2_CAP_VIDEO_CAPTURE
	canCapturePlanes   = 0x1000     // V4L2_CAP_VIDEO_CAPTURE_MPLANE
	canConvertPlanes   = 0x4000     // V4L2_CAP_VIDEO_M2M_MPLANE
	canConvert         = 0x8000     // V4L2_CAP_VIDEO_M2M
	canCaptureMetadata = 0x800000   // V4L2_CAP_META_CAPTURE
	canStream          = 0x4000000  // V4L2_CAP_STREAMING
	hasDeviceCaps      = 0x80000000 // V4L2_CAP_DEVICE_CAPS
	typeCapture        = 1          // V4L2_BUF_TYPE_VIDEO_CAPTURE
	typeCapturePlanes  = 9          // V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
	typeMetadata       = 13         // V4L2_BUF_TYPE_META_CAPTURE
	fieldNone          = 1          // V4L2_FIELD_NONE
	discreteSize       = 1          // V4L2_FRMSIZE_TYPE_DISCRETE
	discreteInterval   = 1          // V4L2_FRMIVAL_TYPE_DISCRETE

	idHorizontalFlip = 0x980914 // V4L2_CID_HFLIP
	idVerticalFlip   = 0x980915 // V4L2_CID_VFLIP
	idRotation       = 0x9a0923 // V4L2_CID_CAMERA_SENSOR_ROTATION
	controlReorders  = 0x400    // V4L2_CTRL_FLAG_MODIFY_LAYOUT

	trialFormat      = 0   // V4L2_SUBDEV_FORMAT_TRY
	activeFormat     = 1   // V4L2_SUBDEV_FORMAT_ACTIVE
	subdevIsReadOnly = 0x1 // V4L2_SUBDEV_CAP_RO_SUBDEV
	knowsStreams     = 0x1 // V4L2_SUBDEV_CLIENT_CAP_STREAMS, recent
	routeIsActive    = 0x1 // V4L2_SUBDEV_ROUTE_FL_ACTIVE, recent
	targetCrop       = 0   // V4L2_SEL_TGT_CROP
	targetUsualCrop  = 1   // V4L2_SEL_TGT_CROP_DEFAULT
	targetCropBounds = 2   // V4L2_SEL_TGT_CROP_BOUNDS
	targetCompose    = 256 // V4L2_SEL_TGT_COMPOSE

	nextEntity      = 0x80000000 // MEDIA_ENT_ID_FLAG_NEXT
	entityVideoNode = 0x10001    // MEDIA_ENT_F_IO_V4L
	entitySensor    = 0x20001    // MEDIA_ENT_F_CAM_SENSOR
	padIsSource     = 0x2        // MEDIA_PAD_FL_SOURCE
	padMustConnect  = 0x4        // MEDIA_PAD_FL_MUST_CONNECT
	linkIsEnabled   = 0x1        // MEDIA_LNK_FL_ENABLED
	linkIsImmutable = 0x2        // MEDIA_LNK_FL_IMMUTABLE
)

type capability struct { // v4l2_capability
	_            [84]byte
	capabilities uint32 // capabilities
	deviceCaps   uint32 // device_caps
	_            [3]uint32
}

type formatEntry struct { // v4l2_fmtdesc
	index      uint32 // index
	bufferType uint32 // type
	_          [36]byte
	fourCC     FourCC // pixelformat
	busCode    uint32 // mbus_code
	_          [3]uint32
}

// Single- and multi-planar formats start alike, but only as far as field.
type nodeFormat struct { // v4l2_format
	bufferType    uint32 // type
	_             [0]uintptr
	width         uint32 // fmt.pix.width
	height        uint32 // fmt.pix_mp.height
	fourCC        FourCC // fmt.pix_mp.pixelformat
	field         uint32 // fmt.pix_mp.field
	strideOrSpace uint32 // fmt.pix.bytesperline
	_             uint32
	spaceOrStride uint32 // fmt.pix_mp.plane_fmt[0].bytesperline
	_             [172]byte
}

type fraction struct { // v4l2_fract
	numerator   uint32 // numerator
	denominator uint32 // denominator
}

type sizeEntry struct { // v4l2_frmsizeenum
	index  uint32    // index
	fourCC FourCC    // pixel_format
	kind   uint32    // type
	widths [3]uint32 // stepwise.min_width
	// A discrete size is the first two of widths.
	heights [3]uint32 // stepwise.min_height
	_       [2]uint32
}

type intervalEntry struct { // v4l2_frmivalenum
	index    uint32   // index
	fourCC   FourCC   // pixel_format
	width    uint32   // width
	height   uint32   // height
	kind     uint32   // type
	shortest fraction // discrete
	longest  fraction // stepwise.max
	_        [4]uint32
}

type parameters struct { // v4l2_streamparm
	bufferType uint32 // type
	_          [2]uint32
	interval   fraction // parm.capture.timeperframe
	_          [184]byte
}

type subdevCapability struct { // v4l2_subdev_capability
	_            uint32
	capabilities uint32 // capabilities
	_            [14]uint32
}

type codeEntry struct { // v4l2_subdev_mbus_code_enum
	pad    uint32 // pad
	index  uint32 // index
	code   uint32 // code
	which  uint32 // which
	_      uint32
	stream uint32 // stream, recent
	_      [6]uint32
}

type padSizeEntry struct { // v4l2_subdev_frame_size_enum
	index       uint32 // index
	pad         uint32 // pad
	code        uint32 // code
	leastWidth  uint32 // min_width
	mostWidth   uint32 // max_width
	leastHeight uint32 // min_height
	mostHeight  uint32 // max_height
	which       uint32 // which
	_           [8]uint32
}

type padFormat struct { // v4l2_subdev_format
	which       uint32    // which
	pad         uint32    // pad
	width       uint32    // format.width
	height      uint32    // format.height
	code        uint32    // format.code
	field       uint32    // format.field
	colourSpace uint32    // format.colorspace
	encoding    [3]uint16 // format.ycbcr_enc
	_           [11]uint16
	stream      uint32 // stream, recent
	_           [7]uint32
}

type padInterval struct { // v4l2_subdev_frame_interval
	pad      uint32   // pad
	interval fraction // interval
	_        [9]uint32
}

type padSelection struct { // v4l2_subdev_selection
	which  uint32 // which
	pad    uint32 // pad
	target uint32 // target
	_      uint32
	left   int32  // r.left
	top    int32  // r.top
	width  uint32 // r.width
	height uint32 // r.height
	stream uint32 // stream, recent
	_      [7]uint32
}

type route struct { // v4l2_subdev_route, recent
	sinkPad      uint32 // sink_pad
	sinkStream   uint32 // sink_stream
	sourcePad    uint32 // source_pad
	sourceStream uint32 // source_stream
	flags        uint32 // flags
	_            [5]uint32
}

type routing struct { // v4l2_subdev_routing, recent
	which  uint32 // which
	room   uint32 // len_routes
	routes uint64 // routes
	_      [12]uint32
}

type entityEntry struct { // media_entity_desc
	id       uint32   // id
	name     [32]byte // name
	function uint32   // type
	_        [3]uint32
	pads     uint16 // pads
	links    uint16 // links
	_        [4]uint32
	major    uint32 // dev.major
	minor    uint32 // dev.minor
	_        [176]byte
}

type padEntry struct { // media_pad_desc
	entity uint32 // entity
	index  uint16 // index
	flags  uint32 // flags
	_      [2]uint32
}

type linkEntry struct { // media_link_desc
	source padEntry // source
	sink   padEntry // sink
	flags  uint32   // flags
	_      [2]uint32
}

type linkList struct { // media_links_enum
	entity uint32     // entity
	pads   *padEntry  // pads
	links  *linkEntry // links
	_      [4]uint32
}
