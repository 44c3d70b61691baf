package gstbridge

// #include "bridge.h"
import "C"

import (
	"strconv"
	"unsafe"

	"github.com/go-gst/go-glib/glib"
	"github.com/go-gst/go-gst/gst"
)

// Access says whether and when a property may be set.
type Access glib.ParameterFlags

// The kinds of access.
const (
	ReadOnly     = Access(glib.ParameterReadable)
	UntilReady   = ReadOnly | Access(glib.ParameterWritable) | gst.ParameterMutableReady
	WhilePlaying = ReadOnly | Access(glib.ParameterWritable) | gst.ParameterMutablePlaying
	Controllable = WhilePlaying | gst.ParameterControllable
)

// Property binds a GObject property to a Go field. The field's first value is
// the default.
type Property struct {
	Name, Nick, Blurb string
	Access            Access
	Value             Binding
	// IsSet, if not nil, becomes true when the property is set, under the lock.
	IsSet *bool
	// Changed, if not nil, runs after each set, without the element's lock.
	Changed func()
}

// Binding converts between a GValue and a field.
type Binding struct {
	gType glib.Type
	spec  func(p Property, flags glib.ParameterFlags) *glib.ParamSpec
	get   func(*C.GValue)
	set   func(*C.GValue)
}

func (p Property) spec() *glib.ParamSpec { return p.Value.spec(p, glib.ParameterFlags(p.Access)) }

func (p Property) store(e *Element, value *glib.Value) {
	if p.Changed != nil {
		defer p.Changed()
	}
	e.Lock()
	defer e.Unlock()
	p.Value.set((*C.GValue)(value.Unsafe()))
	if p.IsSet != nil {
		*p.IsSet = true
	}
}

func (p Property) load(e *Element) *glib.Value {
	value, err := glib.ValueInit(p.Value.gType)
	if err != nil {
		return nil
	}
	e.Lock()
	defer e.Unlock()
	p.Value.get((*C.GValue)(value.Unsafe()))
	return value
}

// Bool binds a gboolean.
func Bool(field *bool) Binding {
	return Binding{
		glib.TYPE_BOOLEAN,
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.NewBoolParam(p.Name, p.Nick, p.Blurb, *field, flags)
		},
		func(v *C.GValue) { C.g_value_set_boolean(v, gBoolean(*field)) },
		func(v *C.GValue) { *field = C.g_value_get_boolean(v) != 0 },
	}
}

// Int binds a gint from 0 to most.
func Int(field *int, most int) Binding { return IntRange(field, 0, most) }

// IntRange binds a gint.
func IntRange(field *int, least, most int) Binding {
	return Binding{
		glib.TYPE_INT,
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.NewIntParam(p.Name, p.Nick, p.Blurb, least, most, *field, flags)
		},
		func(v *C.GValue) { C.g_value_set_int(v, C.gint(*field)) },
		func(v *C.GValue) { *field = int(C.g_value_get_int(v)) },
	}
}

// Uint binds a guint from 0 to most.
func Uint(field *int, most uint) Binding {
	return Binding{
		glib.TYPE_UINT,
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.NewUintParam(p.Name, p.Nick, p.Blurb, 0, most, uint(*field), flags)
		},
		func(v *C.GValue) { C.g_value_set_uint(v, C.guint(*field)) },
		func(v *C.GValue) { *field = int(C.g_value_get_uint(v)) },
	}
}

// Double binds a gdouble.
func Double(field *float64, least, most float64) Binding {
	return Binding{
		glib.TYPE_DOUBLE,
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.NewFloat64Param(p.Name, p.Nick, p.Blurb, least, most, *field, flags)
		},
		func(v *C.GValue) { C.g_value_set_double(v, C.gdouble(*field)) },
		func(v *C.GValue) { *field = float64(C.g_value_get_double(v)) },
	}
}

// String binds a string. An empty one is NULL.
func String(field *string) Binding {
	return Binding{
		glib.TYPE_STRING,
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			if *field == "" {
				return glib.NewStringParam(p.Name, p.Nick, p.Blurb, nil, flags)
			}
			return glib.NewStringParam(p.Name, p.Nick, p.Blurb, field, flags)
		},
		func(v *C.GValue) { C.g_value_take_string(v, gString(*field)) },
		func(v *C.GValue) { *field = C.GoString(C.g_value_get_string(v)) },
	}
}

// Rate binds a GstFraction that is not negative.
func Rate(field *Fraction) Binding {
	return Binding{
		glib.Type(C.gst_fraction_get_type()),
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.ToParamSpec(unsafe.Pointer(C.gst_param_spec_fraction(intern(p.Name), intern(p.Nick), intern(p.Blurb),
				0, 1, C.G_MAXINT, 1, C.gint(field.Num), C.gint(field.Den), C.GParamFlags(flags))))
		},
		func(v *C.GValue) { C.gst_value_set_fraction(v, C.gint(field.Num), C.gint(field.Den)) },
		func(v *C.GValue) {
			*field = Fraction{int(C.gst_value_get_fraction_numerator(v)), int(C.gst_value_get_fraction_denominator(v))}
		},
	}
}

// Choice is one value of an enumeration.
type Choice struct{ Nick, Description string }

// Enum binds an enumeration whose values count from 0. One whose nick is a
// number has that value, which is what a program would set.
func Enum(field *int, typeName string, choices []Choice) Binding {
	gType := C.g_type_from_name(intern(typeName))
	if gType == 0 {
		// The first call comes from the class's set-up, which runs only once.
		values := unsafe.Slice((*C.GEnumValue)(C.calloc(C.size_t(len(choices)+1), C.sizeof_GEnumValue)), len(choices))
		for i, choice := range choices {
			value, err := strconv.Atoi(choice.Nick)
			if err != nil {
				value = i
			}
			values[i] = C.GEnumValue{value: C.gint(value), value_name: intern(choice.Description), value_nick: intern(choice.Nick)}
		}
		gType = C.g_enum_register_static(intern(typeName), &values[0])
	}
	return Binding{
		glib.Type(gType),
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.ToParamSpec(unsafe.Pointer(C.g_param_spec_enum(intern(p.Name), intern(p.Nick), intern(p.Blurb),
				gType, C.gint(*field), C.GParamFlags(flags))))
		},
		func(v *C.GValue) { C.g_value_set_enum(v, C.gint(*field)) },
		func(v *C.GValue) { *field = int(C.g_value_get_enum(v)) },
	}
}

// StructureText binds a GstStructure that is kept in its text form, so that it
// needs no freeing. An empty text is NULL.
func StructureText(get func() string, set func(string)) Binding {
	gType := glib.Type(C.gst_structure_get_type())
	return Binding{
		gType,
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.NewBoxedParam(p.Name, p.Nick, p.Blurb, gType, flags)
		},
		func(v *C.GValue) { C.g_value_take_boxed(v, C.gconstpointer(parseStructure(get()).ptr)) },
		func(v *C.GValue) { set(Structure{C.gst_value_get_structure(v)}.String()) },
	}
}
