package v4l2

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"bayerunpack/internal/v4l2/graph"
	"bayerunpack/unpack"
)

// Offer is a format that a camera can deliver, at some sizes.
type Offer struct {
	RawFormat
	Sizes Sizes
	Rates []RateSpan
	// What a graph's sensor and its last bridge send for it.
	sensorCode, outputCode graph.Code
	stance                 stance
	// isCropped marks a graph's present mode, where that is less than the sensor sends.
	isCropped bool
}

// Mode returns the offer at its least size.
func (o Offer) Mode() Mode {
	return Mode{FourCC: o.FourCC, Width: o.Sizes.Width.Least, Height: o.Sizes.Height.Least}
}

// IsLossy reports whether the offer drops some of what the sensor sends.
func (o Offer) IsLossy() bool {
	return o.Format.Packing == unpack.Comp1 || o.Bits < o.sensorCode.Depth()
}

// OffersOf returns those of one format.
func OffersOf(offers []Offer, code FourCC) []Offer {
	return slices.DeleteFunc(slices.Clone(offers), func(o Offer) bool { return o.FourCC != code })
}

// Nearest returns the first of some offers that comes nearest to a size, at just
// that nearest size.
func Nearest(offers []Offer, width, height int) (nearest Offer, isExact bool) {
	least := math.MaxInt
	for _, offer := range offers {
		offer.Sizes = offer.Sizes.nearest(width, height)
		w, h := offer.Sizes.Width.Least, offer.Sizes.Height.Least
		if distance := max(w-width, width-w) + max(h-height, height-h); distance < least {
			least, nearest = distance, offer
		}
	}
	return nearest, least == 0
}

// Describe returns a line for each format of some offers, with its sizes.
func Describe(offers []Offer) (lines []string) {
	offers = slices.DeleteFunc(slices.Clone(offers), Offer.IsUpsideDown)
	var codes []FourCC
	sizes := map[FourCC][]string{}
	for i, offer := range offers {
		mode := offer.Mode()
		// The first offer only repeats the current size.
		_, isRepeat := Nearest(OffersOf(offers[1:], offer.FourCC), mode.Width, mode.Height)
		if !slices.Contains(codes, offer.FourCC) {
			codes = append(codes, offer.FourCC)
		}
		if text := offer.Sizes.String(); (i > 0 || !isRepeat) && !slices.Contains(sizes[offer.FourCC], text) {
			sizes[offer.FourCC] = append(sizes[offer.FourCC], text)
		}
	}
	for _, code := range codes {
		format, _ := code.Format()
		lines = append(lines, fmt.Sprintf("%v (%v) %s", format, code, strings.Join(sizes[code], ", ")))
	}
	return lines
}

func rawFormatOf(code FourCC) (RawFormat, bool) {
	all := RawFormats()
	if at := slices.IndexFunc(all, func(raw RawFormat) bool { return raw.FourCC == code }); at >= 0 {
		return all[at], true
	}
	return RawFormat{}, false
}

// Offers lists what the camera can deliver, the best first. The very first is
// one size: the mode that changes least. Having none is an error. It changes
// nothing, and gives the Bayer order that SetMode's flips will make.
func (c *Camera) Offers() ([]Offer, error) {
	offers, err := c.offers()
	if err != nil {
		return nil, withAlternatives(err, c.path)
	}
	return offers, nil
}

func (c *Camera) offers() (offers []Offer, err error) {
	format, err := c.format()
	if err != nil {
		return nil, c.explain("read the format of", err)
	}
	current := c.modeOf(format)
	if c.isGraphDriven {
		offers, err = c.graphOffers(current)
		// Whoever set the graph up by hand may know better.
		c.isGraphDriven = err == nil || c.MayConfigure
	}
	if !c.isGraphDriven {
		offers, err = c.nodeOffers(current)
	}
	if err != nil {
		return nil, err
	}
	for i := range offers {
		offers[i].Rates = c.rates(offers[i].FourCC, offers[i].Sizes)
	}
	return c.withFlips(offers), nil
}

func (c *Camera) nodeOffers(current Mode) (offers []Offer, err error) {
	var others []string
	for _, code := range c.fourCCs(0) {
		raw, isRaw := rawFormatOf(code)
		if !isRaw {
			others = append(others, code.String())
			continue
		}
		for _, sizes := range c.sizes(code) {
			offers = append(offers, Offer{RawFormat: raw, Sizes: sizes})
		}
	}
	if len(offers) == 0 {
		return nil, notRaw("%s has no raw Bayer or mono format; it has: %s. Use v4l2src for those, or another of the camera's nodes",
			c.path, cmp.Or(strings.Join(others, ", "), "none"))
	}
	// A node may be set to a size that it does not list.
	if raw, isRaw := rawFormatOf(current.FourCC); isRaw && current.Width > 0 && current.Height > 0 {
		return slices.Insert(last(offers, Offer.IsLossy), 0, Offer{RawFormat: raw, Sizes: oneSize(current.Width, current.Height)}), nil
	}
	offers = last(offers, func(o Offer) bool { return o.Format.Order == unpack.Mono })
	return withFirstNear(last(offers, Offer.IsLossy), current.Width, current.Height), nil
}

// last moves some items to the end, and keeps the order otherwise.
func last[T any](items []T, isLast func(T) bool) []T {
	moved := slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !isLast(item) })
	return append(slices.DeleteFunc(items, isLast), moved...)
}

// withFirstNear puts in front the best format, as near to a size as it comes.
func withFirstNear(offers []Offer, width, height int) []Offer {
	first, _ := Nearest(OffersOf(offers, offers[0].FourCC), width, height)
	return slices.Insert(offers, 0, first)
}
