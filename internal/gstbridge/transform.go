package gstbridge

// #include "bridge.h"
import "C"

import (
	"math"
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

// Transformer is an element that makes one frame from another. All but
// TransformCaps run on the streaming thread.
type Transformer interface {
	Implementation

	// TransformCaps appends to result what the other pad allows, given s.
	TransformCaps(s Structure, fromSink bool, result Caps)
	// NewInput announces input caps, before any negotiation over them.
	NewInput(in Structure) error
	// Fixate appends to result the one allowed output that suits the input best.
	Fixate(allowed, result Caps)
	// SetOutput announces the outcome of negotiation.
	SetOutput(out Structure) error
	// OutputRows returns the size and the stride that the output caps imply.
	OutputRows() Rows
	// KeepsGeometry reports whether metas about places in the frame stay true.
	KeepsGeometry() bool

	// BeginFrame runs first for each buffer, and may ask for renegotiation.
	BeginFrame() (renegotiate bool, err error)
	// Inspect runs before any output is allocated.
	Inspect(in Rows) (Verdict, error)
	// Convert fills dst, whose rows are dstStride apart.
	Convert(dst []byte, dstStride int, src []byte) error

	Flush()
	EndOfStream() error
}

// Transform is the GstBaseTransform that a Transformer embeds.
type Transform struct{ Element }

func (*Transform) base() baseClass {
	return baseClass{
		C.gst_base_transform_get_type(), C.sizeof_GstBaseTransformClass, C.sizeof_GstBaseTransform,
		func(class unsafe.Pointer) { C.bridge_transform_class_init((*C.GstBaseTransformClass)(class)) },
		func(object unsafe.Pointer) { C.bridge_transform_init((*C.GstBaseTransform)(object)) },
	}
}

// UpstreamV4L2 returns the descriptor of the v4l2src whose frames arrive here
// unchanged, if there is one. The source still owns it.
func (t *Transform) UpstreamV4L2() (fd int, found bool) {
	fd = int(C.bridge_upstream_v4l2_fd((*C.GstBaseTransform)(unsafe.Pointer(t.ptr)).sinkpad))
	return fd, fd >= 0
}

//export bridgeTransformCaps
func bridgeTransformCaps(trans *C.GstBaseTransform, fromSink C.gboolean, caps, result *C.GstCaps) {
	t, e := instance[Transformer](trans)
	e.run(func() {
		for _, s := range (Caps{caps}).Structures() {
			t.TransformCaps(s, fromSink != 0, Caps{result})
		}
	})
}

//export bridgeTransformFixate
func bridgeTransformFixate(trans *C.GstBaseTransform, allowed, result *C.GstCaps) {
	t, e := instance[Transformer](trans)
	e.run(func() { t.Fixate(Caps{allowed}, Caps{result}) })
}

//export bridgeTransformSetCaps
func bridgeTransformSetCaps(trans *C.GstBaseTransform, in, out *C.GstCaps) C.gboolean {
	_ = in // NewInput has had it; cgo needs the parameter named
	t, e := instance[Transformer](trans)
	return e.succeeds(func() error { return t.SetOutput(Caps{out}.Structures()[0]) })
}

//export bridgeTransformEvent
func bridgeTransformEvent(trans *C.GstBaseTransform, event C.GstEventType, caps *C.GstCaps) C.gboolean {
	t, e := instance[Transformer](trans)
	switch event {
	case C.GST_EVENT_CAPS:
		return e.succeeds(func() error { return t.NewInput(Caps{caps}.Structures()[0]) })
	case C.GST_EVENT_FLUSH_STOP:
		e.run(t.Flush)
	case C.GST_EVENT_EOS:
		e.call(t.EndOfStream)
	}
	return C.TRUE
}

//export bridgeTransformOutputRows
func bridgeTransformOutputRows(trans *C.GstBaseTransform) (rows C.BridgeRows) {
	t, e := instance[Transformer](trans)
	e.run(func() {
		out := t.OutputRows()
		rows.size, rows.stride = C.gsize(out.Size), C.gint(out.Stride)
	})
	return rows
}

//export bridgeTransformKeepsGeometry
func bridgeTransformKeepsGeometry(trans *C.GstBaseTransform) (keeps C.gboolean) {
	t, e := instance[Transformer](trans)
	e.run(func() { keeps = gBoolean(t.KeepsGeometry()) })
	return keeps
}

//export bridgeTransformBeginFrame
func bridgeTransformBeginFrame(trans *C.GstBaseTransform) C.GstFlowReturn {
	t, e := instance[Transformer](trans)
	return e.call(func() error {
		renegotiate, err := t.BeginFrame()
		if renegotiate {
			C.gst_base_transform_reconfigure_src(trans)
		}
		return err
	})
}

//export bridgeTransformInspect
func bridgeTransformInspect(trans *C.GstBaseTransform, rows C.BridgeRows) (flow C.GstFlowReturn, passThrough C.gboolean) {
	t, e := instance[Transformer](trans)
	flow = e.call(func() error {
		verdict, err := t.Inspect(Rows{int(min(rows.size, math.MaxInt)), int(min(rows.offset, math.MaxInt)), int(rows.stride)})
		if err == nil && verdict == Drop {
			return Flow(C.GST_BASE_TRANSFORM_FLOW_DROPPED)
		}
		passThrough = gBoolean(verdict == PassThrough)
		return err
	})
	return flow, passThrough
}

//export bridgeTransformConvert
func bridgeTransformConvert(trans *C.GstBaseTransform, dst *C.guint8, dstSize C.gsize, dstStride C.gint,
	src *C.guint8, srcSize C.gsize,
) C.GstFlowReturn {
	t, e := instance[Transformer](trans)
	return e.call(func() error {
		return t.Convert(unsafe.Slice((*byte)(dst), dstSize), int(dstStride), unsafe.Slice((*byte)(src), srcSize))
	})
}
