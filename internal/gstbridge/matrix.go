package gstbridge

// #include "bridge.h"
import "C"

import (
	"math"
	"unsafe"

	"github.com/go-gst/go-glib/glib"
)

// Matrix is three rows of three numbers, written <<1,0,0>,<0,1,0>,<0,0,1>>.
// The zero value is an empty array, which stands for none.
type Matrix struct {
	Rows    [3][3]float64
	IsGiven bool
	// Malformed is the text of a value of any other shape.
	Malformed string
}

func arraySize(value *C.GValue) int {
	if value == nil || value.g_type != C.gst_value_array_get_type() {
		return 0
	}
	return int(C.gst_value_array_get_size(value))
}

func matrixOf(value *C.GValue) Matrix {
	if arraySize(value) == 0 {
		return Matrix{}
	}
	matrix, isSound := Matrix{IsGiven: true}, arraySize(value) == 3
	for i := 0; isSound && i < 9; i++ {
		row := C.gst_value_array_get_value(value, C.guint(i/3))
		if isSound = arraySize(row) == 3; isSound {
			number, ok := valueFloat(C.gst_value_array_get_value(row, C.guint(i%3)))
			matrix.Rows[i/3][i%3], isSound = number, ok && !math.IsNaN(number)
		}
	}
	if !isSound {
		return Matrix{Malformed: valueText(value)}
	}
	return matrix
}

func (m Matrix) store(array *C.GValue) {
	if !m.IsGiven {
		return
	}
	for _, numbers := range m.Rows {
		var row C.GValue
		C.gst_value_array_init(&row, 3)
		for _, number := range numbers {
			var value C.GValue
			C.g_value_set_double(C.g_value_init(&value, C.G_TYPE_DOUBLE), C.gdouble(number))
			C.gst_value_array_append_and_take_value(&row, &value)
		}
		C.gst_value_array_append_and_take_value(array, &row)
	}
}

// Matrix returns a field that holds one.
func (s Structure) Matrix(field string) Matrix { return matrixOf(s.value(field)) }

// MatrixValue binds a GstValueArray. Its members' type is left open, so that
// 1, 1.0 and (float)1.0 all do, and a wrong shape gets a message of ours.
func MatrixValue(field *Matrix) Binding {
	return Binding{
		glib.Type(C.gst_value_array_get_type()),
		func(p Property, flags glib.ParameterFlags) *glib.ParamSpec {
			return glib.ToParamSpec(unsafe.Pointer(
				C.gst_param_spec_array(intern(p.Name), intern(p.Nick), intern(p.Blurb), nil, C.GParamFlags(flags))))
		},
		func(v *C.GValue) { field.store(v) },
		func(v *C.GValue) { *field = matrixOf(v) },
	}
}
