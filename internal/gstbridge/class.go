package gstbridge

// #include "bridge.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/go-gst/go-glib/glib"
	"github.com/go-gst/go-gst/gst"
)

// Class describes an element for the registry.
type Class struct {
	Name, TypeName                        string
	LongName, Classification, Description string
	// SinkCaps and SrcCaps are the pad templates. A source has no SinkCaps.
	SinkCaps, SrcCaps string
}

// Implementation is an element's Go side. It embeds Transform, Parse or Source,
// and implements that one's interface.
type Implementation interface {
	// Properties binds the properties to this instance's fields.
	Properties() []Property
	// Start and Stop bracket streaming. No buffer flows during either.
	Start() error
	Stop()

	element() *Element
	base() baseClass
}

// baseClass is a C base class whose virtual methods call into Go.
type baseClass struct {
	gType                   C.GType
	classSize, instanceSize int64
	initClass, initInstance func(unsafe.Pointer)
}

func (b baseClass) Type() glib.Type     { return glib.Type(b.gType) }
func (b baseClass) ClassSize() int64    { return b.classSize }
func (b baseClass) InstanceSize() int64 { return b.instanceSize }

func (b baseClass) InitClass(class unsafe.Pointer, prototype glib.GoObjectSubclass) {
	gst.ExtendsElement.InitClass(class, prototype)
	b.initClass(class)
}

// subclass is both a class's prototype and an instance. It is generic because
// go-glib tells classes apart by their Go type.
type subclass[T Implementation] struct {
	class      Class
	create     func() T
	category   *C.GstDebugCategory
	impl       T
	properties []Property
}

func (s *subclass[T]) New() glib.GoObjectSubclass {
	impl := s.create()
	impl.element().category = s.category
	return &subclass[T]{impl: impl, properties: impl.Properties()}
}

func (s *subclass[T]) ClassInit(object *glib.ObjectClass) {
	s.category = C.bridge_debug_category(intern(s.class.Name), intern(s.class.LongName))
	gst.ToElementClass(object).SetMetadata(s.class.LongName, s.class.Classification, s.class.Description, "The bayerunpack maintainers")
	if s.class.SinkCaps != "" {
		C.bridge_add_pad((*C.GstElementClass)(object.Unsafe()), C.GST_PAD_SINK, intern(s.class.SinkCaps))
	}
	C.bridge_add_pad((*C.GstElementClass)(object.Unsafe()), C.GST_PAD_SRC, intern(s.class.SrcCaps))
	var specs []*glib.ParamSpec
	for _, property := range s.create().Properties() {
		specs = append(specs, property.spec())
	}
	object.InstallProperties(specs)
	C.bridge_hold_messages_of_properties((*C.GObjectClass)(object.Unsafe()))
}

func (s *subclass[T]) InstanceInit(object *glib.Object) {
	s.impl.element().ptr = (*C.GstElement)(object.Unsafe())
	s.impl.base().initInstance(object.Unsafe())
}

func (s *subclass[T]) SetProperty(_ *glib.Object, id uint, value *glib.Value) {
	s.impl.element().run(func() { s.properties[id].store(s.impl.element(), value) })
}

func (s *subclass[T]) GetProperty(_ *glib.Object, id uint) (value *glib.Value) {
	s.impl.element().run(func() { value = s.properties[id].load(s.impl.element()) })
	return value
}

func (s *subclass[T]) implementation() Implementation { return s.impl }

// instance returns the Go side of one of our GstElements.
func instance[T Implementation, P any](element *P) (T, *Element) {
	private := glib.FromObjectUnsafePrivate(unsafe.Pointer(element))
	impl := private.(interface{ implementation() Implementation }).implementation()
	return impl.(T), impl.element()
}

//export bridgeStart
func bridgeStart(element *C.GstElement) C.gboolean {
	impl, e := instance[Implementation](element)
	return e.succeeds(impl.Start)
}

//export bridgeStop
func bridgeStop(element *C.GstElement) {
	impl, e := instance[Implementation](element)
	e.run(impl.Stop)
}

// Factory registers one element with a plugin.
type Factory func(*gst.Plugin) bool

// NewFactory returns the factory of an element that create makes.
func NewFactory[T Implementation](class Class, create func() T) Factory {
	return func(plugin *gst.Plugin) bool {
		// A program may hold two copies of us: its own, and the installed plugin.
		gType := C.g_type_from_name(intern(class.TypeName))
		if gType == 0 {
			gType = C.GType(glib.RegisterGoType(class.TypeName, &subclass[T]{class: class, create: create}, create().base()))
		}
		return C.gst_element_register((*C.GstPlugin)(plugin.Unsafe()), intern(class.Name), C.GST_RANK_NONE, gType) != 0
	}
}

// Plugin describes a plugin and its elements.
type Plugin struct {
	Name, Description, Version string
	Factories                  []Factory
}

func (p Plugin) metadata() *gst.PluginMetadata {
	return &gst.PluginMetadata{
		MajorVersion: gst.VersionMajor, MinorVersion: gst.VersionMinor,
		Name: p.Name, Description: p.Description, Version: p.Version, License: gst.LicenseLGPL,
		Source: p.Name, Package: p.Name, Origin: "The bayerunpack project",
		Init: func(plugin *gst.Plugin) bool {
			for _, register := range p.Factories {
				if !register(plugin) {
					return false
				}
			}
			return true
		},
	}
}

// Export returns a new GstPluginDesc.
func (p Plugin) Export() unsafe.Pointer {
	description := (*C.GstPluginDesc)(p.metadata().Export())
	// go-gst leaves the name in Go memory, unterminated, and the date empty.
	description.name, description.release_datetime = intern(p.Name), nil
	return unsafe.Pointer(description)
}

// RegisterStatic makes the elements available to this process alone.
func (p Plugin) RegisterStatic() error {
	if C.gst_is_initialized() == 0 {
		return errors.New("GStreamer is not initialised: call gst.Init first")
	}
	if metadata := p.metadata(); !gst.RegisterPlugin(metadata, metadata.Init) {
		return errors.New("GStreamer refused the " + p.Name + " plugin: run with GST_DEBUG=2 to see why")
	}
	return nil
}
