package gstbridge

// #include "bridge.h"
import "C"

import (
	"runtime/cgo"
	"sync"
	"time"
	"unsafe"
)

// V4L2Source is a stock v4l2src with its device open.
type V4L2Source struct {
	FD           int // the source still owns it
	Path, IOMode string
	// Own is what it knows of its device's formats. Current has a value only if IsStreaming.
	Own, Current Caps
	IsStreaming  bool
	// Readers are our elements that get its buffers unchanged.
	Readers []GuideMaker
	// Stranger is the factory of another such element that believes the caps, or "".
	Stranger string
}

// Course is how a v4l2src is being led.
type Course struct {
	// IsSteered says that the guide chooses the mode.
	IsSteered bool
	// MediaType and Format, unless empty, replace those in the source's caps, which get Stride too.
	MediaType, Format string
	Stride            int
	// Imposes asks for Guide.Impose.
	Imposes bool
	// HoldsCaps keeps back caps that may yet prove untrue.
	HoldsCaps bool
	// LacksRate says that the source cannot tell its latency.
	LacksRate bool
}

// Passage is what becomes of a buffer that leaves a v4l2src.
type Passage struct {
	// IsRefused ends the stream. IsStale drops the buffer, and has the source negotiate again.
	IsRefused, IsStale bool
	// MustCopy gives the driver its buffer back at once.
	MustCopy    bool
	WantsPixels bool
	// Stride, unless 0, corrects the buffer's GstVideoMeta.
	Stride int

	// What downstream is told first: a sticky event's structure, and the image-orientation tag.
	Sensor, Orientation string
	HasNewRate          bool
}

// Guide leads one v4l2src. Its methods run one at a time. From Negotiate to End
// they are in the order in which v4l2src does things, which starts over at each
// renegotiation.
type Guide interface {
	// SetControls announces the source's extra-controls.
	SetControls(text string)
	Course() Course
	// Narrow may append to answer what the camera can deliver of wanted, and says if it has.
	Narrow(source V4L2Source, wanted, answer Caps) bool

	// Negotiate is Narrow for the query whose answer the source will use.
	Negotiate(source V4L2Source, wanted, answer Caps) bool
	// Idle runs when any earlier capture has stopped, before the source sets its format.
	Idle()
	// Impose runs after that, and before the source asks for buffers.
	Impose()
	// Started returns when Waited is to run, or 0.
	Started(isStreaming bool) time.Duration
	Waited()
	Frame(readers []GuideMaker) Passage
	Steer(rows Rows, data []byte, age time.Duration)
	End()
}

// GuideMaker is an element that can guide a v4l2src.
type GuideMaker interface {
	NewGuide() Guide
	// BetterDevice returns what a v4l2src should open in place of a device, or "".
	BetterDevice(device string) string
}

// Fail posts an error on the bus.
func (e *Element) Fail(err error) { e.post(C.GST_MESSAGE_ERROR, err, "") }

// Hold keeps the element alive until release.
func (e *Element) Hold() (release func()) {
	C.gst_object_ref(C.gpointer(e.ptr))
	return func() { C.gst_object_unref(C.gpointer(e.ptr)) }
}

// guided is a guide with its source, which posts the guide's panics.
type guided struct {
	sync.Mutex
	guide  Guide
	source Element
}

func withGuide(handle C.uintptr_t, work func(Guide)) {
	g := cgo.Handle(handle).Value().(*guided)
	g.Lock()
	defer g.Unlock()
	g.source.run(func() { work(g.guide) })
}

func readersOf(elements *C.GPtrArray) (readers []GuideMaker) {
	for _, element := range unsafe.Slice(elements.pdata, elements.len) {
		reader, _ := instance[Transformer]((*C.GstElement)(element))
		readers = append(readers, reader)
	}
	return readers
}

//export bridgeGuideNew
func bridgeGuideNew(reader, source *C.GstElement) C.uintptr_t {
	t, e := instance[Transformer](reader)
	return C.uintptr_t(cgo.NewHandle(&guided{guide: t.NewGuide(), source: Element{ptr: source, category: e.category}}))
}

//export bridgeGuideFree
func bridgeGuideFree(handle C.uintptr_t) {
	withGuide(handle, Guide.End)
	cgo.Handle(handle).Delete()
}

//export bridgeGuideChooseDevice
func bridgeGuideChooseDevice(reader *C.GstElement, device *C.char) (better *C.char) {
	t, e := instance[Transformer](reader)
	e.run(func() { better = gString(t.BetterDevice(C.GoString(device))) })
	return better
}

//export bridgeGuideControls
func bridgeGuideControls(handle C.uintptr_t, controls *C.GstStructure) {
	withGuide(handle, func(g Guide) { g.SetControls(Structure{controls}.String()) })
}

//export bridgeGuideCourse
func bridgeGuideCourse(handle C.uintptr_t) C.BridgeCourse {
	var course Course
	withGuide(handle, func(g Guide) { course = g.Course() })
	result := C.BridgeCourse{
		is_steered: gBoolean(course.IsSteered), imposes: gBoolean(course.Imposes),
		holds_caps: gBoolean(course.HoldsCaps), lacks_rate: gBoolean(course.LacksRate),
	}
	if course.MediaType != "" {
		result.media_type, result.format, result.stride = intern(course.MediaType), intern(course.Format), C.gint(course.Stride)
	}
	return result
}

//export bridgeGuideAnswer
func bridgeGuideAnswer(handle C.uintptr_t, s *C.BridgeV4L2Source, isNegotiation C.gboolean, wanted, answer *C.GstCaps) (isAnswered C.gboolean) {
	source := V4L2Source{
		FD: int(s.fd), Path: C.GoString(s.path), IOMode: C.GoString(s.io_mode),
		Own: Caps{s.own}, Current: Caps{s.current}, IsStreaming: s.current != nil,
		Readers: readersOf(s.readers), Stranger: C.GoString(s.stranger),
	}
	method := Guide.Narrow
	if isNegotiation != 0 {
		method = Guide.Negotiate
	}
	withGuide(handle, func(g Guide) { isAnswered = gBoolean(method(g, source, Caps{wanted}, Caps{answer})) })
	return isAnswered
}

//export bridgeGuideIdle
func bridgeGuideIdle(handle C.uintptr_t) { withGuide(handle, Guide.Idle) }

//export bridgeGuideImpose
func bridgeGuideImpose(handle C.uintptr_t) { withGuide(handle, Guide.Impose) }

//export bridgeGuideStarted
func bridgeGuideStarted(handle C.uintptr_t, isStreaming C.gboolean) (patience C.GstClockTime) {
	withGuide(handle, func(g Guide) { patience = C.GstClockTime(g.Started(isStreaming != 0)) })
	return patience
}

//export bridgeGuideWaited
func bridgeGuideWaited(handle C.uintptr_t) { withGuide(handle, Guide.Waited) }

//export bridgeGuideFrame
func bridgeGuideFrame(handle C.uintptr_t, readers *C.GPtrArray) C.BridgePassage {
	p := Passage{IsRefused: true} // after a panic
	withGuide(handle, func(g Guide) { p = g.Frame(readersOf(readers)) })
	return C.BridgePassage{
		is_refused: gBoolean(p.IsRefused), is_stale: gBoolean(p.IsStale), must_copy: gBoolean(p.MustCopy),
		wants_pixels: gBoolean(p.WantsPixels), has_new_rate: gBoolean(p.HasNewRate),
		stride: C.gint(p.Stride), sensor: gString(p.Sensor), orientation: gString(p.Orientation),
	}
}

//export bridgeGuideSteer
func bridgeGuideSteer(handle C.uintptr_t, rows C.BridgeRows, data *C.guint8, size C.gsize, age C.GstClockTime) {
	withGuide(handle, func(g Guide) { g.Steer(rowsOf(rows), unsafe.Slice((*byte)(data), size), time.Duration(age)) })
}

//export bridgeGuideEnd
func bridgeGuideEnd(handle C.uintptr_t) { withGuide(handle, Guide.End) }
