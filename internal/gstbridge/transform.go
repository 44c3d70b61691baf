package gstbridge

// #include "bridge.h"
import "C"

import (
	"math"
	"time"
	"unsafe"
)

// Rows says where a buffer's rows lie. Stride is 0 without a GstVideoMeta.
type Rows struct{ Size, Offset, Stride int }

// Verdict is what becomes of an input buffer.
type Verdict int

// The verdicts. The buffer after a dropped one is marked DISCONT.
const (
	Convert Verdict = iota
	PassThrough
	Drop
)

// Upstream is what feeds an element, looking through queues and filters.
type Upstream struct {
	Factory string
	// V4L2 is the descriptor of the v4l2src whose frames arrive unchanged, or -1.
	// The source still owns it.
	V4L2 int
}

// Plane is the memory from an output plane's first row on.
type Plane struct {
	Data   []byte
	Stride int
}

// Job is one frame's mapped buffers. Only video/x-raw has more than one plane.
type Job struct {
	Src      []byte
	Dst      [3]Plane
	Time     time.Duration
	TimeCode TimeCode
}

// Transformer is an element that makes one frame from another. All but
// TransformCaps and Explain run on the streaming thread.
type Transformer interface {
	Implementation
	Negotiator
	GuideMaker

	// NewUpstream runs before NewInput, and again before the first frame.
	NewUpstream(Upstream)
	// NewInput announces input caps, before any negotiation over them.
	NewInput(in Structure) error

	// BeginFrame runs first for each buffer, and may ask for Examine. Both come
	// before any renegotiation that they ask for.
	BeginFrame() (wantsPixels bool, err error)
	Examine(in Rows, data []byte)
	// Inspect runs before any output is allocated.
	Inspect(in Rows) (Verdict, error)
	Convert(Job) error

	NewStream()
	// NewSensor announces the event bayerunpack-sensor.
	NewSensor(Structure)
	// NewOrientation announces an image-orientation tag.
	NewOrientation(tag string)
	Flush()
	EndOfStream() error
}

// Transform is the GstBaseTransform that a Transformer embeds.
type Transform struct {
	Element
	// explained is the last refusal, under the lock. Upstream tries again and again.
	explained string
}

func (*Transform) base() baseClass {
	return baseClass{
		C.gst_base_transform_get_type(), C.sizeof_GstBaseTransformClass, C.sizeof_BridgeTransform,
		func(class unsafe.Pointer) { C.bridge_transform_class_init((*C.GstBaseTransformClass)(class)) },
		func(object unsafe.Pointer) { C.bridge_transform_init((*C.GstBaseTransform)(object)) },
	}
}

// Renegotiate has caps and pool chosen again before the next conversion.
func (t *Transform) Renegotiate() {
	C.gst_base_transform_reconfigure_src((*C.GstBaseTransform)(unsafe.Pointer(t.ptr)))
}

func rowsOf(rows C.BridgeRows) Rows {
	return Rows{int(min(rows.size, math.MaxInt)), int(min(rows.offset, math.MaxInt)), int(rows.stride)}
}

//export bridgeTransformUpstream
func bridgeTransformUpstream(trans *C.GstBaseTransform, factory *C.char, fd C.int) {
	t, e := instance[Transformer](trans)
	e.run(func() { t.NewUpstream(Upstream{C.GoString(factory), int(fd)}) })
}

//export bridgeTransformInput
func bridgeTransformInput(trans *C.GstBaseTransform, caps *C.GstCaps) C.gboolean {
	t, e := instance[Transformer](trans)
	return e.succeeds(func() error { return t.NewInput(Caps{caps}.Structures()[0]) })
}

//export bridgeTransformEvent
func bridgeTransformEvent(trans *C.GstBaseTransform, event C.GstEventType) {
	t, e := instance[refuser](trans)
	switch event {
	case C.GST_EVENT_STREAM_START:
		t.isNewRefusal("")
		e.run(t.NewStream)
	case C.GST_EVENT_FLUSH_STOP:
		e.run(t.Flush)
	case C.GST_EVENT_EOS:
		e.call(t.EndOfStream)
	}
}

//export bridgeTransformSensor
func bridgeTransformSensor(trans *C.GstBaseTransform, sensor *C.GstStructure) {
	t, e := instance[Transformer](trans)
	e.run(func() { t.NewSensor(Structure{sensor}) })
}

//export bridgeTransformOrientation
func bridgeTransformOrientation(trans *C.GstBaseTransform, tag *C.char) {
	t, e := instance[Transformer](trans)
	e.run(func() { t.NewOrientation(C.GoString(tag)) })
}

//export bridgeTransformBeginFrame
func bridgeTransformBeginFrame(trans *C.GstBaseTransform) (flow C.GstFlowReturn, wantsPixels C.gboolean) {
	t, e := instance[Transformer](trans)
	flow = e.call(func() error {
		wants, err := t.BeginFrame()
		wantsPixels = gBoolean(wants)
		return err
	})
	return flow, wantsPixels
}

//export bridgeTransformExamine
func bridgeTransformExamine(trans *C.GstBaseTransform, rows C.BridgeRows, data *C.guint8, size C.gsize) C.GstFlowReturn {
	t, e := instance[Transformer](trans)
	return e.run(func() { t.Examine(rowsOf(rows), unsafe.Slice((*byte)(data), size)) })
}

//export bridgeTransformInspect
func bridgeTransformInspect(trans *C.GstBaseTransform, rows C.BridgeRows) (flow C.GstFlowReturn, passThrough C.gboolean) {
	t, e := instance[Transformer](trans)
	flow = e.call(func() error {
		verdict, err := t.Inspect(rowsOf(rows))
		if err == nil && verdict == Drop {
			return Flow(C.GST_BASE_TRANSFORM_FLOW_DROPPED)
		}
		passThrough = gBoolean(verdict == PassThrough)
		return err
	})
	return flow, passThrough
}

//export bridgeTransformConvert
func bridgeTransformConvert(trans *C.GstBaseTransform, planes *C.BridgePlane, src *C.guint8, srcSize C.gsize,
	pts C.GstClockTime, code *C.GstVideoTimeCodeMeta,
) C.GstFlowReturn {
	t, e := instance[Transformer](trans)
	job := Job{Src: unsafe.Slice((*byte)(src), srcSize), Time: time.Duration(pts), TimeCode: timeCodeOf(code)}
	for i, plane := range unsafe.Slice(planes, len(job.Dst)) {
		job.Dst[i] = Plane{unsafe.Slice((*byte)(plane.data), plane.size), int(plane.stride)}
	}
	return e.call(func() error { return t.Convert(job) })
}
