package gstbridge

/*
#include "bridge.h"

static inline void set_int_range (GValue *value, gint min, gint max) {
  if (min == max)
    g_value_set_int (g_value_init (value, G_TYPE_INT), min);
  else
    gst_value_set_int_range (g_value_init (value, GST_TYPE_INT_RANGE), min, max);
}
*/
import "C"

import (
	"strconv"
	"unsafe"
)

// Fraction is a rate, such as frames a second.
type Fraction struct{ Num, Den int }

// Caps is a GstCaps. Whoever makes one must Unref it, or hand it over.
type Caps struct{ ptr *C.GstCaps }

// NewCaps returns empty caps.
func NewCaps() Caps { return Caps{C.gst_caps_new_empty()} }

// ParseCaps reads caps that our own code wrote.
func ParseCaps(text string) Caps {
	c := C.CString(text)
	defer C.free(unsafe.Pointer(c))
	caps := C.gst_caps_from_string(c)
	if caps == nil {
		panic("malformed caps: " + text)
	}
	return Caps{caps}
}

// Unref gives the caps up.
func (c Caps) Unref() { C.gst_caps_unref(c.ptr) }

// Structures returns the caps' structures, which the caps still own.
func (c Caps) Structures() []Structure {
	structures := make([]Structure, C.gst_caps_get_size(c.ptr))
	for i := range structures {
		structures[i] = Structure{C.gst_caps_get_structure(c.ptr, C.guint(i))}
	}
	return structures
}

// AppendCopy adds a copy of s, and returns it to be changed.
func (c Caps) AppendCopy(s Structure) Structure {
	added := C.gst_structure_copy(s.ptr)
	C.gst_caps_append_structure(c.ptr, added)
	return Structure{added}
}

// AppendCopyIn is AppendCopy for buffers in another kind of memory.
func (c Caps) AppendCopyIn(s Structure, feature string) {
	C.gst_caps_append_structure_full(c.ptr, C.gst_structure_copy(s.ptr), C.gst_caps_features_from_string(intern(feature)))
}

func (c Caps) String() string { return takeString(C.gst_caps_to_string(c.ptr)) }

// Intersect returns new caps, in the order of c.
func (c Caps) Intersect(other Caps) Caps {
	return Caps{C.gst_caps_intersect_full(c.ptr, other.ptr, C.GST_CAPS_INTERSECT_FIRST)}
}

// appendCommon adds what both other caps and a text from our own code allow.
func (c Caps) appendCommon(other Caps, text string) {
	parsed := ParseCaps(text)
	defer parsed.Unref()
	C.gst_caps_append(c.ptr, other.Intersect(parsed).ptr)
}

// Structure is a GstStructure that something else owns.
type Structure struct{ ptr *C.GstStructure }

// parseStructure returns a structure to be freed, which is NULL for no text.
func parseStructure(text string) Structure {
	if text == "" {
		return Structure{}
	}
	c := C.CString(text)
	defer C.free(unsafe.Pointer(c))
	return Structure{C.gst_structure_from_string(c, nil)}
}

// Field is a structure's field, with its value as text.
type Field struct{ Name, Value string }

// ParseFields returns the fields of a structure in its text form.
func ParseFields(text string) (fields []Field) {
	s := parseStructure(text)
	if s.ptr == nil {
		return nil
	}
	defer C.gst_structure_free(s.ptr)
	for i := range C.gst_structure_n_fields(s.ptr) {
		name := C.gst_structure_nth_field_name(s.ptr, C.guint(i))
		fields = append(fields, Field{C.GoString(name), valueText(C.gst_structure_get_value(s.ptr, name))})
	}
	return fields
}

func (s Structure) String() string {
	if s.ptr == nil {
		return ""
	}
	return takeString(C.gst_structure_to_string(s.ptr))
}

// Name returns the media type.
func (s Structure) Name() string { return C.GoString(C.gst_structure_get_name(s.ptr)) }

// SetName sets the media type.
func (s Structure) SetName(name string) { C.gst_structure_set_name(s.ptr, intern(name)) }

// Remove takes fields away, where they exist.
func (s Structure) Remove(fields ...string) {
	for _, field := range fields {
		C.gst_structure_remove_field(s.ptr, intern(field))
	}
}

func (s Structure) value(field string) *C.GValue {
	return C.gst_structure_get_value(s.ptr, intern(field))
}

// Text returns a field of any type as text, which is empty if there is none.
func (s Structure) Text(field string) string { return valueText(s.value(field)) }

func valueText(value *C.GValue) string {
	switch {
	case value == nil:
		return ""
	case value.g_type == C.G_TYPE_STRING:
		return C.GoString(C.g_value_get_string(value))
	}
	return takeString(C.gst_value_serialize(value))
}

// Int returns a fixed gint field, or 0.
func (s Structure) Int(field string) int {
	var value C.gint
	C.gst_structure_get_int(s.ptr, intern(field), &value)
	return int(value)
}

// Float returns a field of any type of number, if there is one.
func (s Structure) Float(field string) (float64, bool) { return valueFloat(s.value(field)) }

func valueFloat(value *C.GValue) (float64, bool) {
	number, err := strconv.ParseFloat(valueText(value), 64)
	return number, err == nil
}

// Clash returns the first field in which two structures allow nothing in common, or "".
func (s Structure) Clash(other Structure) string {
	for i := range C.gst_structure_n_fields(s.ptr) {
		name := C.gst_structure_nth_field_name(s.ptr, C.guint(i))
		theirs := C.gst_structure_get_value(other.ptr, name)
		if theirs != nil && C.gst_value_intersect(nil, C.gst_structure_get_value(s.ptr, name), theirs) == 0 {
			return C.GoString(name)
		}
	}
	return ""
}

// Fraction returns a fixed fraction field, or 0/1.
func (s Structure) Fraction(field string) Fraction {
	num, den := C.gint(0), C.gint(1)
	C.gst_structure_get_fraction(s.ptr, intern(field), &num, &den)
	return Fraction{int(num), int(den)}
}

// choices returns the members of a list, or else the one value.
func choices(value *C.GValue) (values []*C.GValue) {
	if value == nil {
		return nil
	}
	if value.g_type != C.gst_value_list_get_type() {
		return []*C.GValue{value}
	}
	for i := range C.gst_value_list_get_size(value) {
		values = append(values, choices(C.gst_value_list_get_value(value, i))...)
	}
	return values
}

// Texts returns the values that a field allows, which are none if it is absent.
func (s Structure) Texts(field string) (texts []string) {
	for _, value := range choices(s.value(field)) {
		texts = append(texts, valueText(value))
	}
	return texts
}

// setChoices sets a field to count values, which fill initialises.
func (s Structure) setChoices(field string, count int, fill func(i int, value *C.GValue)) {
	var list C.GValue
	if count == 1 {
		fill(0, &list)
	} else {
		C.gst_value_list_init(&list, C.guint(count))
		for i := range count {
			var value C.GValue
			fill(i, &value)
			C.gst_value_list_append_and_take_value(&list, &value)
		}
	}
	C.gst_structure_take_value(s.ptr, intern(field), &list)
}

// SetTexts makes a field allow the given strings.
func (s Structure) SetTexts(field string, texts ...string) {
	s.setChoices(field, len(texts), func(i int, value *C.GValue) {
		C.g_value_set_static_string(C.g_value_init(value, C.G_TYPE_STRING), intern(texts[i]))
	})
}

// SetText sets a string field. Unlike SetTexts, it takes text from outside.
func (s Structure) SetText(field, text string) {
	s.setChoices(field, 1, func(_ int, value *C.GValue) {
		C.g_value_take_string(C.g_value_init(value, C.G_TYPE_STRING), gString(text))
	})
}

// SetInt sets a gint field.
func (s Structure) SetInt(field string, n int) {
	s.setChoices(field, 1, func(_ int, value *C.GValue) { C.set_int_range(value, C.gint(n), C.gint(n)) })
}

// SetFraction sets a fraction field.
func (s Structure) SetFraction(field string, f Fraction) {
	s.setChoices(field, 1, func(_ int, value *C.GValue) {
		C.gst_value_set_fraction(C.g_value_init(value, C.gst_fraction_get_type()), C.gint(f.Num), C.gint(f.Den))
	})
}

// MapRanges changes each gint and range that a field allows. A range loses its step.
func (s Structure) MapRanges(field string, change func(least, most int) (int, int)) {
	old := choices(s.value(field))
	if len(old) == 0 {
		return
	}
	s.setChoices(field, len(old), func(i int, value *C.GValue) {
		least, most := 1, int(C.G_MAXINT)
		switch old[i].g_type {
		case C.G_TYPE_INT:
			least = int(C.g_value_get_int(old[i]))
			most = least
		case C.gst_int_range_get_type():
			least, most = int(C.gst_value_get_int_range_min(old[i])), int(C.gst_value_get_int_range_max(old[i]))
		}
		least, most = change(least, most)
		C.set_int_range(value, C.gint(least), C.gint(most))
	})
}

// FixateInt picks the value nearest to wanted, where the field leaves a choice.
func (s Structure) FixateInt(field string, wanted int) {
	if s.value(field) != nil {
		C.gst_structure_fixate_field_nearest_int(s.ptr, intern(field), C.int(wanted))
	}
}

// FixateFraction is FixateInt for a fraction.
func (s Structure) FixateFraction(field string, wanted Fraction) {
	if s.value(field) != nil {
		C.gst_structure_fixate_field_nearest_fraction(s.ptr, intern(field), C.gint(wanted.Num), C.gint(wanted.Den))
	}
}

// NearestInt returns what FixateInt would pick, which is wanted for an absent field.
func (s Structure) NearestInt(field string, wanted int) int {
	if s.value(field) == nil {
		return wanted
	}
	trial := Structure{C.gst_structure_copy(s.ptr)}
	defer C.gst_structure_free(trial.ptr)
	trial.FixateInt(field, wanted)
	return trial.Int(field)
}

// NearestFraction is NearestInt for a fraction.
func (s Structure) NearestFraction(field string, wanted Fraction) Fraction {
	if s.value(field) == nil {
		return wanted
	}
	trial := Structure{C.gst_structure_copy(s.ptr)}
	defer C.gst_structure_free(trial.ptr)
	trial.FixateFraction(field, wanted)
	return trial.Fraction(field)
}

// PixelAspect is the field for the shape of a pixel, which is Square where it is absent.
const PixelAspect = "pixel-aspect-ratio"

// Square is the usual PixelAspect.
var Square = Fraction{1, 1}

// Fixate picks what a field would mean by its absence, or else its first choice.
// A field that only downstream has brought up says nothing new of the frames.
func (s Structure) Fixate() {
	s.FixateFraction(PixelAspect, Square)
	for field, usual := range map[string]string{"interlace-mode": "progressive", "multiview-mode": "mono"} {
		if s.value(field) != nil {
			C.gst_structure_fixate_field_string(s.ptr, intern(field), intern(usual))
		}
	}
	C.gst_structure_fixate(s.ptr)
}
