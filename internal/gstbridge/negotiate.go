package gstbridge

// #include "bridge.h"
import "C"

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

// Refusal is what can be made and what downstream wants, which have nothing in
// common. Neither is empty.
type Refusal struct {
	Made, Wanted Caps
	Downstream   string // its factory
	// HasInput is set where NewInput has had the caps, and this is the streaming thread.
	HasInput bool
}

// Consumers are the kinds of element, on any branch downstream, that want more of
// a picture than their caps say.
type Consumers struct {
	HasEncoder, HasJPEGEncoder, HasJPEGPayloader bool
	// MayIgnoreRange is set for one that may take all YUV for limited range.
	MayIgnoreRange bool
	// IsShared is set where branches may come and go, as on a tee.
	IsShared bool
}

// Consumers is for Fixate.
func (t *Transform) Consumers() Consumers {
	c := (*C.BridgeTransform)(unsafe.Pointer(t.ptr)).consumers
	return Consumers{c.has_encoder != 0, c.has_jpeg_encoder != 0, c.has_jpeg_payloader != 0, c.may_ignore_range != 0, c.is_shared != 0}
}

// SizeNarrowing is for TransformCaps towards the sink pad: it is to leave out so
// many of the ranks of size that it likes least, from none to two.
func SizeNarrowing() int { return int(C.bridge_narrowing().sizes) }

// Negotiator is the part of a Transformer that agrees with its neighbours.
type Negotiator interface {
	// InputRanks returns caps for the inputs that are taken now: the best, the next
	// best and the last resort, or "". They limit and order what TransformCaps does.
	InputRanks() [3]string
	// TransformCaps appends to result what the other pad allows, given caps.
	TransformCaps(caps Caps, fromSink bool, result Caps)
	// Fixate appends to result the one allowed output that suits the input best.
	Fixate(allowed, result Caps)
	// SetOutput announces the outcome of negotiation, unless both caps are as before.
	SetOutput(out Structure, downstream string) error
	// Explain returns the cause and the mend.
	Explain(Refusal) error
	// ExplainInput does so for inputs of which none is taken, or returns nil.
	ExplainInput(offered Caps) error
	// OutputRows returns the size and the stride of output that is not video/x-raw.
	OutputRows() Rows
	// KeepsGeometry reports whether metas about places in the frame stay true.
	KeepsGeometry() bool
	// NewLevels announces the levels and colours that a file's header gives.
	NewLevels(Structure)
}

// View is the part of the input that fills the output.
type View struct{ InWidth, InHeight, Left, Top, Width, Height int }

// Scaler is a Negotiator that makes video, and whose metas about places follow
// its View where it does not keep the geometry.
type Scaler interface{ View() View }

// Relay is a Negotiator that tells downstream about its output's samples.
type Relay interface {
	// NextEvent returns the structure of a sticky event that is due before the
	// frame just made, or "" when there are no more.
	NextEvent() string
}

// isNewRefusal notes a refusal, or with "" its end.
func (t *Transform) isNewRefusal(text string) bool {
	t.Lock()
	defer t.Unlock()
	isNew := text != t.explained
	t.explained = text
	return isNew
}

type refuser interface {
	Transformer
	isNewRefusal(text string) bool
}

func isEmpty(text string) bool { return text == "" }

//export bridgeTransformCaps
func bridgeTransformCaps(trans *C.GstBaseTransform, fromSink C.gboolean, caps, result *C.GstCaps) {
	t, e := instance[Transformer](trans)
	e.run(func() {
		ranks, inputs := t.InputRanks(), NewCaps()
		defer inputs.Unref()
		if fromSink != 0 {
			inputs.appendCommon(Caps{caps}, strings.Join(slices.DeleteFunc(ranks[:], isEmpty), "; "))
			t.TransformCaps(inputs, true, Caps{result})
			return
		}
		t.TransformCaps(Caps{caps}, false, inputs)
		for _, rank := range slices.DeleteFunc(ranks[:len(ranks)-int(C.bridge_narrowing().formats)], isEmpty) {
			Caps{result}.appendCommon(inputs, rank)
		}
	})
}

//export bridgeTransformFixate
func bridgeTransformFixate(trans *C.GstBaseTransform, allowed, result *C.GstCaps) {
	t, e := instance[Transformer](trans)
	e.run(func() { t.Fixate(Caps{allowed}, Caps{result}) })
}

//export bridgeTransformSetCaps
func bridgeTransformSetCaps(trans *C.GstBaseTransform, out *C.GstCaps, downstream *C.char) C.gboolean {
	t, e := instance[refuser](trans)
	t.isNewRefusal("")
	return e.succeeds(func() error { return t.SetOutput(Caps{out}.Structures()[0], C.GoString(downstream)) })
}

//export bridgeTransformExplain
func bridgeTransformExplain(trans *C.GstBaseTransform, made, wanted *C.GstCaps, downstream *C.char, as C.GstMessageType) {
	t, e := instance[refuser](trans)
	e.run(func() {
		err := t.Explain(Refusal{Caps{made}, Caps{wanted}, C.GoString(downstream), as == C.GST_MESSAGE_ERROR})
		if t.isNewRefusal(fmt.Sprint(as, err)) {
			e.post(as, err, "")
		}
	})
}

//export bridgeTransformExplainInput
func bridgeTransformExplainInput(trans *C.GstBaseTransform, offered *C.GstCaps) {
	t, e := instance[refuser](trans)
	e.run(func() {
		if err := t.ExplainInput(Caps{offered}); err != nil && t.isNewRefusal(err.Error()) {
			e.post(C.GST_MESSAGE_WARNING, err, "")
		}
	})
}

//export bridgeTransformNextEvent
func bridgeTransformNextEvent(trans *C.GstBaseTransform) (news *C.GstStructure) {
	t, e := instance[Transformer](trans)
	if relay, ok := t.(Relay); ok {
		e.run(func() { news = parseStructure(relay.NextEvent()).ptr })
	}
	return news
}

// bridgeTransformView gives a view without a size for an element that is no Scaler.
//
//export bridgeTransformView
func bridgeTransformView(trans *C.GstBaseTransform) (view C.BridgeView) {
	t, e := instance[Transformer](trans)
	if scaler, ok := t.(Scaler); ok {
		e.run(func() {
			v := scaler.View()
			view.in_width, view.in_height = C.gint(v.InWidth), C.gint(v.InHeight)
			view.part = C.GstVideoRectangle{x: C.gint(v.Left), y: C.gint(v.Top), w: C.gint(v.Width), h: C.gint(v.Height)}
		})
	}
	return view
}

//export bridgeTransformLevels
func bridgeTransformLevels(trans *C.GstBaseTransform, levels *C.GstStructure) {
	t, e := instance[Transformer](trans)
	e.run(func() { t.NewLevels(Structure{levels}) })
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
