package gstbridge

// #include "bridge.h"
import "C"

import "fmt"

// Refusal is what can be made and what downstream wants, which have nothing in
// common. Neither is empty.
type Refusal struct {
	Made, Wanted Caps
	Downstream   string // its factory
}

// Negotiator is the part of a Transformer that agrees with its neighbours.
type Negotiator interface {
	// TransformCaps appends to result what the other pad allows, given caps.
	TransformCaps(caps Caps, fromSink bool, result Caps)
	// Fixate appends to result the one allowed output that suits the input best.
	Fixate(allowed, result Caps)
	// SetOutput announces the outcome of negotiation, unless both caps are as before.
	SetOutput(out Structure, downstream string) error
	// Explain returns the cause and the mend.
	Explain(Refusal) error
	// OutputRows returns the size and the stride of output that is not video/x-raw.
	OutputRows() Rows
	// KeepsGeometry reports whether metas about places in the frame stay true.
	KeepsGeometry() bool
	// NewLevels announces the levels and colours that a file's header gives.
	NewLevels(Structure)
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

//export bridgeTransformCaps
func bridgeTransformCaps(trans *C.GstBaseTransform, fromSink C.gboolean, caps, result *C.GstCaps) {
	t, e := instance[Transformer](trans)
	e.run(func() { t.TransformCaps(Caps{caps}, fromSink != 0, Caps{result}) })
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
		if err := t.Explain(Refusal{Caps{made}, Caps{wanted}, C.GoString(downstream)}); t.isNewRefusal(fmt.Sprint(as, err)) {
			e.post(as, err, "")
		}
	})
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
