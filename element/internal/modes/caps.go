package modes

import (
	"fmt"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// Caps returns what a camera can deliver, in the order of its offers.
func Caps(offers []v4l2.Offer) string {
	var structures []string
	for _, offer := range offers {
		structure := fmt.Sprintf("%s, format=(string)%v, width=(int)%s, height=(int)%s, framerate=(fraction)%s",
			naming.Bayer, offer.Format, spanText(offer.Sizes.Width), spanText(offer.Sizes.Height), ratesText(offer.Rates))
		if !slices.Contains(structures, structure) {
			structures = append(structures, structure)
		}
	}
	return strings.Join(structures, "; ")
}

func spanText(span v4l2.Span) string {
	switch {
	case span.Least >= span.Most:
		return fmt.Sprint(span.Least)
	case span.Step > 1 && span.Least%span.Step == 0 && span.Most%span.Step == 0: // caps can state no other step
		return fmt.Sprintf("[ %d, %d, %d ]", span.Least, span.Most, span.Step)
	}
	return fmt.Sprintf("[ %d, %d ]", span.Least, span.Most)
}

func ratesText(spans []v4l2.RateSpan) string {
	texts := make([]string, len(spans))
	for i, span := range spans {
		if texts[i] = span.Most.String(); span.Least.Less(span.Most) {
			texts[i] = fmt.Sprintf("[ %v, %v ]", span.Least, span.Most)
		}
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return "{ " + strings.Join(texts, ", ") + " }"
}

func modeCaps(format unpack.Format, width, height int) string {
	return fmt.Sprintf("%s, format=(string)%v, width=(int)%d, height=(int)%d", naming.Bayer, format, width, height)
}

// frameCaps describes a camera's frames to bayerunpack.
func frameCaps(mode v4l2.Mode, rate v4l2.Rate) string {
	frame := mode.Frame()
	text := naming.FrameCaps(frame, rate.Num, rate.Den)
	// The data does not hold this offset, and a driver compresses with none.
	if frame.Format.Packing == unpack.Comp1 {
		text += ", comp1-offset=(int)0"
	}
	return text
}

// Allowed returns the offers that downstream allows, each at one size, with
// the one that changes the camera least first.
func Allowed(allowed gstbridge.Caps, offers []v4l2.Offer) (modes []v4l2.Offer) {
	current := offers[0].Mode()
	name, size := ", format=(string)"+offers[0].Format.String(), fmt.Sprintf(", width=(int)%d, height=(int)%d", current.Width, current.Height)
	for _, wish := range []string{name + size, name, size, ""} {
		common := commonCaps(naming.Bayer+wish, allowed)
		for _, s := range common.Structures() {
			s.FixateInt("width", current.Width)
			s.FixateInt("height", current.Height)
			s.Fixate()
			ofFormat := slices.DeleteFunc(slices.Clone(offers), func(o v4l2.Offer) bool { return o.Format.String() != s.Text("format") })
			mode, isOffered := v4l2.Nearest(ofFormat, s.Int("width"), s.Int("height"))
			if isOffered && !slices.ContainsFunc(modes, func(o v4l2.Offer) bool { return o.Mode() == mode.Mode() }) {
				modes = append(modes, mode)
			}
		}
		common.Unref()
	}
	// A lossy format is for when it is the camera's already, or all that is allowed.
	// An upside-down picture is only for the second case.
	isWorse := func(o v4l2.Offer) bool { return o.IsUpsideDown() || o.IsLossy() && o.Mode() != current }
	return append(slices.DeleteFunc(slices.Clone(modes), isWorse), slices.DeleteFunc(modes, func(o v4l2.Offer) bool { return !isWorse(o) })...)
}

// nearestRate returns the rate that downstream allows for a mode that is nearest to the current one.
func nearestRate(allowed gstbridge.Caps, mode v4l2.Mode, current v4l2.Rate) v4l2.Rate {
	common := commonCaps(modeCaps(mode.Frame().Format, mode.Width, mode.Height), allowed)
	defer common.Unref()
	s := common.Structures()[0]
	s.FixateFraction("framerate", gstbridge.Fraction(current))
	return v4l2.Rate(s.Fraction("framerate"))
}

// commonCaps returns new caps with what both a text and allowed allow.
func commonCaps(text string, allowed gstbridge.Caps) gstbridge.Caps {
	parsed := gstbridge.ParseCaps(text)
	defer parsed.Unref()
	return allowed.Intersect(parsed)
}

// firstCommon returns the first of what both a text and allowed allow, fixed, or "".
func firstCommon(text string, allowed gstbridge.Caps) string {
	common := commonCaps(text, allowed)
	defer common.Unref()
	structures := common.Structures()
	if len(structures) == 0 {
		return ""
	}
	structures[0].Fixate()
	return structures[0].String()
}
