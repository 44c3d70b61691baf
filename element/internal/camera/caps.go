package camera

import (
	"fmt"
	"math"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
)

// deviceCaps returns what a device can deliver, its current mode first.
func deviceCaps(device *v4l2.Device) (string, error) {
	codes, err := device.RawFourCCs()
	if err != nil {
		return "", err
	}
	current, err := device.Mode()
	if err != nil {
		return "", err
	}
	var structures []string
	add := func(code v4l2.FourCC, sizes v4l2.Sizes) {
		format, _ := code.Format()
		structures = append(structures, fmt.Sprintf("%s, format=(string)%v, width=(int)%s, height=(int)%s, framerate=(fraction)%s",
			naming.Bayer, format, spanText(sizes.Width), spanText(sizes.Height), ratesText(device.Rates(code, sizes))))
	}
	// A media-controller device may be set to a size that it does not list.
	if _, isRaw := current.FourCC.Format(); isRaw && current.Width > 0 && current.Height > 0 {
		add(current.FourCC, v4l2.OneSize(current.Width, current.Height))
	}
	for _, code := range codes {
		for _, sizes := range device.Sizes(code) {
			add(code, sizes)
		}
	}
	return strings.Join(structures, "; "), nil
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
	if len(spans) == 0 {
		spans = []v4l2.RateSpan{{Least: v4l2.Rate{Den: 1}, Most: v4l2.Rate{Num: math.MaxInt32, Den: 1}}}
	}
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

// nearestMode returns the allowed mode that changes the current one least.
func nearestMode(allowed gstbridge.Caps, current v4l2.Mode, rate gstbridge.Fraction) (v4l2.Mode, gstbridge.Fraction, bool) {
	size := fmt.Sprintf(", width=(int)%d, height=(int)%d", current.Width, current.Height)
	wishes := []string{size, ""}
	if format, isRaw := current.FourCC.Format(); isRaw {
		name := ", format=(string)" + format.String()
		wishes = append([]string{name + size, name}, wishes...)
	}
	picked := gstbridge.NewCaps()
	defer picked.Unref()
	for _, wish := range wishes {
		if !appendCommon(picked, naming.Bayer+wish, allowed) {
			continue
		}
		s := picked.Structures()[0]
		s.FixateInt("width", current.Width)
		s.FixateInt("height", current.Height)
		s.FixateFraction("framerate", rate)
		s.Fixate()
		format, _ := naming.Inputs().Lookup(naming.Name{MediaType: naming.Bayer, Format: s.Text("format")})
		code, found := v4l2.FourCCOf(format)
		return v4l2.Mode{FourCC: code, Width: s.Int("width"), Height: s.Int("height")}, s.Fraction("framerate"), found
	}
	return v4l2.Mode{}, rate, false
}

// appendCommon appends the first of what both wish and allowed allow, if any.
func appendCommon(to gstbridge.Caps, wish string, allowed gstbridge.Caps) bool {
	wished := gstbridge.ParseCaps(wish)
	defer wished.Unref()
	common := allowed.Intersect(wished)
	defer common.Unref()
	structures := common.Structures()
	if len(structures) > 0 {
		to.AppendCopy(structures[0])
	}
	return len(structures) > 0
}
