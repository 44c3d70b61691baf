package gstbridge

// #include "source.h"
import "C"

import (
	"runtime/cgo"
	"time"
	"unsafe"
)

// Capture is one frame from a live source.
type Capture struct {
	Stamp
	// Data must not be Go memory.
	Data []byte
	// Release runs on any thread once Data is no longer used, perhaps long after
	// Stop.
	Release func()
	// Copy has Data copied, and released at once.
	Copy bool
	// ReadOnly has whoever would write to Data copy it first.
	ReadOnly bool
	Discont  bool
}

// A Producer returns these to be called once more: after its messages are
// posted, or after Negotiate.
const (
	Again       Flow = C.GST_FLOW_CUSTOM_SUCCESS
	Renegotiate Flow = C.GST_FLOW_CUSTOM_SUCCESS_1
)

// Producer is a live source. Negotiate and Produce run on the streaming thread.
type Producer interface {
	Implementation

	// Caps returns what the source can deliver, or "" when it is not started.
	Caps() string
	// Negotiate sets the source up, and appends to chosen what it will deliver.
	// downstream is the factory of the element that it feeds.
	Negotiate(allowed, chosen Caps, downstream string) error
	// Produce waits for a frame. It returns Flushing while interrupted, and may
	// return Again or Renegotiate.
	Produce() (Capture, error)
	Interrupt(interrupted bool)
	Latency() (least, most time.Duration)
}

// Source is the GstPushSrc that a Producer embeds.
type Source struct{ Element }

func (*Source) base() baseClass {
	return baseClass{
		C.gst_push_src_get_type(), C.sizeof_GstPushSrcClass, C.sizeof_GstPushSrc,
		func(class unsafe.Pointer) { C.bridge_source_class_init((*C.GstPushSrcClass)(class)) },
		func(object unsafe.Pointer) { C.bridge_source_init((*C.GstBaseSrc)(object)) },
	}
}

// RunningTime returns the pipeline's time now, or NoTime without a clock.
func (s *Source) RunningTime() time.Duration {
	return time.Duration(C.gst_element_get_current_running_time(s.ptr))
}

// PostLost tells the application the frames delivered and lost so far.
func (s *Source) PostLost(now time.Duration, delivered, lost uint64) {
	C.bridge_source_post_lost(s.ptr, clockTime(now), C.guint64(delivered), C.guint64(lost))
}

// Announce sends a sticky event of our own before the next buffer.
func (s *Source) Announce(structure string) { C.bridge_source_store_event(s.ptr, gString(structure)) }

// AnnounceOrientation sends the image-orientation tag before the next buffer.
func (s *Source) AnnounceOrientation(value string) {
	C.bridge_source_store_orientation(s.ptr, gString(value))
}

// PostLatency asks the application to query the latency again.
func (s *Source) PostLatency() {
	C.bridge_post(C.gst_message_new_latency(&s.ptr.object))
}

//export bridgeSourceCaps
func bridgeSourceCaps(src *C.GstBaseSrc) (caps *C.GstCaps) {
	p, e := instance[Producer](src)
	e.run(func() {
		if text := p.Caps(); text != "" {
			caps = ParseCaps(text).ptr
		}
	})
	return caps
}

//export bridgeSourceNegotiate
func bridgeSourceNegotiate(src *C.GstBaseSrc, allowed, chosen *C.GstCaps, downstream *C.gchar) C.gboolean {
	p, e := instance[Producer](src)
	return e.succeeds(func() error { return p.Negotiate(Caps{allowed}, Caps{chosen}, C.GoString(downstream)) })
}

//export bridgeSourceInterrupt
func bridgeSourceInterrupt(src *C.GstBaseSrc, interrupted C.gboolean) {
	p, e := instance[Producer](src)
	e.run(func() { p.Interrupt(interrupted != 0) })
}

//export bridgeSourceLatency
func bridgeSourceLatency(src *C.GstBaseSrc, query *C.GstQuery) {
	p, e := instance[Producer](src)
	e.run(func() {
		least, most := p.Latency()
		C.gst_query_set_latency(query, C.TRUE, clockTime(least), clockTime(most))
	})
}

//export bridgeSourceCreate
func bridgeSourceCreate(src *C.GstPushSrc, buffer **C.GstBuffer) C.GstFlowReturn {
	p, e := instance[Producer](src)
	return e.call(func() error {
		capture, err := p.Produce()
		if err == nil {
			*buffer = capture.buffer()
		}
		return err
	})
}

func (c Capture) buffer() (buffer *C.GstBuffer) {
	data, size := unsafe.Pointer(unsafe.SliceData(c.Data)), C.gsize(len(c.Data))
	if c.Copy {
		buffer = C.gst_buffer_new_allocate(nil, size, nil)
		C.gst_buffer_fill(buffer, 0, C.gconstpointer(data), size)
		c.Release()
	} else {
		buffer = C.bridge_source_lend(data, size, gBoolean(c.ReadOnly), C.uintptr_t(cgo.NewHandle(c.Release)))
	}
	c.apply(buffer)
	if c.Discont {
		C.gst_buffer_set_flags(buffer, C.GST_BUFFER_FLAG_DISCONT)
	}
	return buffer
}

//export bridgeSourceRelease
func bridgeSourceRelease(release C.uintptr_t) {
	handle := cgo.Handle(release)
	defer handle.Delete()
	// The element may be gone, so there is no bus for a panic to go to.
	defer func() { _ = recover() }()
	handle.Value().(func())()
}
