package v4l2

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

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
}

// Mode returns the offer at its least size.
func (o Offer) Mode() Mode {
	return Mode{FourCC: o.FourCC, Width: o.Sizes.Width.Least, Height: o.Sizes.Height.Least}
}

// IsLossy reports whether the offer drops some of what the sensor sends.
func (o Offer) IsLossy() bool {
	_, depth := o.sensorCode.Raw()
	return o.Format.Packing == unpack.Comp1 || o.Bits < depth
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
// one size: the mode that changes least. Having none is an error.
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
	for i := range offers {
		offers[i].Rates = c.rates(offers[i].FourCC, offers[i].Sizes)
	}
	return offers, err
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
		return slices.Insert(lossyLast(offers), 0, Offer{RawFormat: raw, Sizes: oneSize(current.Width, current.Height)}), nil
	}
	return withFirstNear(lossyLast(offers), current.Width, current.Height), nil
}

func lossyLast(offers []Offer) []Offer {
	lossy := slices.DeleteFunc(slices.Clone(offers), func(o Offer) bool { return !o.IsLossy() })
	return append(slices.DeleteFunc(offers, Offer.IsLossy), lossy...)
}

// withFirstNear puts in front the best format, as near to a size as it comes.
func withFirstNear(offers []Offer, width, height int) []Offer {
	first, _ := Nearest(OffersOf(offers, offers[0].FourCC), width, height)
	return slices.Insert(offers, 0, first)
}

// graphOffers lists the sensor's modes, in each format that the node has for them.
func (c *Camera) graphOffers(node Mode) ([]Offer, error) {
	path := c.pipeline.Path
	sensor, err := c.media.Format(path[0].From())
	if err != nil {
		return nil, c.explain("read the sensor's format behind", err)
	}
	var offers, widened []Offer
	for _, code := range c.sensorCodes() {
		if !c.carries(code) {
			continue
		}
		sizes := c.media.sizes(path[0].From(), code)
		isListed := slices.ContainsFunc(sizes, func(s Sizes) bool {
			return s.nearest(sensor.Width, sensor.Height) == oneSize(sensor.Width, sensor.Height)
		})
		if len(sizes) == 0 || code == sensor.Code && !isListed {
			sizes = append(sizes, oneSize(sensor.Width, sensor.Height))
		}
		offers = append(offers, c.offersOf(code, code, sizes)...)
		// A Raspberry Pi 5 shifts samples to 16 bits, and compresses those, on its way out.
		order, depth := code.Raw()
		wide, from := graph.CodeOf(order, 16), graph.Format{Code: code, Width: sensor.Width, Height: sensor.Height}
		if more := c.offersOf(code, wide, sizes); len(more) > 0 && depth < 16 && len(path) > 1 &&
			c.media.converts(path[len(path)-2].To(), path.Output(), from, wide) {
			widened = append(widened, more...)
		}
	}
	offers = lossyLast(append(offers, widened...))

	// A graph that works as it is, crops and all, comes first.
	if output, err := c.pipeline.Output(); err == nil && len(c.pipeline.Faults()) == 0 {
		ready := c.offersOf(sensor.Code, output.Code, []Sizes{oneSize(output.Width, output.Height)})
		if at := slices.IndexFunc(ready, func(o Offer) bool { return o.Mode().isLike(node) }); at >= 0 {
			return slices.Insert(offers, 0, ready[at]), nil
		} else if len(ready) > 0 && !ready[0].IsLossy() {
			return slices.Insert(offers, 0, ready[0]), nil
		}
	}
	if len(offers) == 0 {
		return nil, notRaw("no raw format of the sensor reaches %s along %v. Use another of the camera's nodes", c.path, path)
	}
	return withFirstNear(offers, sensor.Width, sensor.Height), nil
}

// sensorCodes lists the sensor's raw codes: its current one, then the deepest.
func (c *Camera) sensorCodes() []graph.Code {
	port := c.pipeline.Path[0].From()
	current, _ := c.media.Format(port)
	codes := slices.DeleteFunc(c.media.codes(port), func(code graph.Code) bool { return !code.IsRaw() || code == current.Code })
	slices.SortStableFunc(codes, func(a, b graph.Code) int {
		_, depthA := a.Raw()
		_, depthB := b.Raw()
		return depthB - depthA
	})
	if current.Code.IsRaw() {
		codes = slices.Insert(codes, 0, current.Code)
	}
	return codes
}

// carries reports whether every bridge on the path takes a code, as far as they tell.
func (c *Camera) carries(code graph.Code) bool {
	path := c.pipeline.Path
	for i, hop := range path[:len(path)-1] {
		if taken := c.media.codes(hop.To()); len(taken) > 0 && !slices.Contains(taken, code) {
			return false
		}
		// Where a kernel hides the routing tables, this is how a pad without a route shows.
		if _, err := c.media.Format(path[i+1].From()); errors.Is(err, unix.EINVAL) {
			return false
		}
	}
	return true
}

func (c *Camera) offersOf(sensor, output graph.Code, sizes []Sizes) (offers []Offer) {
	for _, code := range c.rawFourCCsFor(output) {
		raw, _ := rawFormatOf(code)
		for _, size := range sizes {
			offers = append(offers, Offer{RawFormat: raw, Sizes: size, sensorCode: sensor, outputCode: output})
		}
	}
	return offers
}

func (n node) rawFourCCsFor(code graph.Code) []FourCC {
	listed := n.fourCCs(uint32(code))
	return carriersOf(code, listed, len(listed) < len(n.fourCCs(0)))
}

// carriersOf returns those of a node's formats that hold a bus code's samples,
// packed ones first. Only a driver that chose them for the code is believed about
// another depth: many list all that they have, and some then stream any of them.
func carriersOf(code graph.Code, listed []FourCC, wereChosen bool) (carriers []FourCC) {
	order, depth := code.Raw()
	fitting := slices.DeleteFunc(RawFormats(), func(raw RawFormat) bool {
		return depth == 0 || !slices.Contains(listed, raw.FourCC) || raw.Format.Order != order || raw.Bits != depth && !wereChosen
	})
	// RawFormats has packed formats before words, and a lossy one last.
	slices.SortStableFunc(fitting, func(a, b RawFormat) int { return depthCost(a.Bits, depth) - depthCost(b.Bits, depth) })
	for _, raw := range fitting {
		carriers = append(carriers, raw.FourCC)
	}
	return carriers
}

func depthCost(bits, depth int) int {
	if bits < depth {
		return 16 + depth - bits
	}
	return bits - depth
}
