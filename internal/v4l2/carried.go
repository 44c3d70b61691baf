package v4l2

import (
	"cmp"
	"errors"
	"slices"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
)

// graphOffers lists the sensor's modes that the whole path carries, in each
// format that the node has for them.
func (c *Camera) graphOffers(node Mode) ([]Offer, error) {
	path := c.pipeline.Path
	sensor, err := c.sensorFormat()
	if err != nil {
		return nil, c.explain("read the sensor's format behind", err)
	}
	var offers, widened []Offer
	var tooLarge error
	for _, code := range c.sensorCodes() {
		if !c.carries(code) {
			continue
		}
		own := c.sensorSizes(code, sensor)
		sizes := c.carriedSizes(code, own, sensor)
		carried := c.offersOf(code, code, sizes)
		if offers = append(offers, carried...); len(carried) == 0 && len(c.rawFourCCsFor(code)) > 0 {
			tooLarge = unsuitable("the path %v takes none of the sensor's sizes, such as %v. Use another of the camera's nodes or ports", path, own[len(own)-1])
		}
		// A Raspberry Pi 5 shifts samples to 16 bits, and compresses those, on its way out.
		order, depth := code.Raw()
		wide, from := graph.CodeOf(order, 16), graph.Format{Code: code, Width: sensor.Width, Height: sensor.Height}
		if more := c.offersOf(code, wide, sizes); len(more) > 0 && depth < 16 && len(path) > 1 &&
			c.media.converts(path[len(path)-2].To(), path.Output(), from, wide) {
			widened = append(widened, more...)
		}
	}
	offers = last(append(offers, widened...), Offer.IsLossy)

	if ready, isReady := c.readyOffer(node, sensor); isReady {
		return slices.Insert(offers, 0, ready), nil
	}
	if len(offers) == 0 {
		return nil, cmp.Or(tooLarge, notRaw("no raw format of the sensor reaches %s along %v. Use another of the camera's nodes", c.path, path))
	}
	best := OffersOf(offers, offers[0].FourCC)
	if _, isCarried := Nearest(best, sensor.Width, sensor.Height); !isCarried && sensor.Code.IsRaw() {
		largest := slices.MaxFunc(best, func(a, b Offer) int { return a.Sizes.area() - b.Sizes.area() }).Sizes
		return withFirstNear(offers, largest.Width.Most, largest.Height.Most), nil
	}
	return withFirstNear(offers, sensor.Width, sensor.Height), nil
}

// readyOffer returns the mode of a graph that works as it is, crops and all.
func (c *Camera) readyOffer(node Mode, sensor graph.Format) (Offer, bool) {
	output, err := c.pipeline.Output()
	if told, _ := c.media.Format(c.sensorPort()); err != nil || told.Code != sensor.Code || len(c.pipeline.Faults()) > 0 {
		return Offer{}, false
	}
	ready := c.offersOf(sensor.Code, output.Code, []Sizes{oneSize(output.Width, output.Height)})
	at := slices.IndexFunc(ready, func(o Offer) bool { return o.Mode().isLike(node) })
	if at < 0 && (len(ready) == 0 || ready[0].IsLossy()) {
		return Offer{}, false
	}
	offer := ready[max(at, 0)]
	offer.isCropped = output.Width != sensor.Width || output.Height != sensor.Height
	return offer, true
}

// sensorSizes lists a code's sizes, with the present one even if it is unlisted.
func (c *Camera) sensorSizes(code graph.Code, sensor graph.Format) []Sizes {
	sizes, present := c.media.sizes(c.sensorPort(), code), oneSize(sensor.Width, sensor.Height)
	isListed := slices.ContainsFunc(sizes, func(s Sizes) bool { return s.nearest(sensor.Width, sensor.Height) == present })
	if len(sizes) == 0 || code == sensor.Code && !isListed {
		return append(sizes, present)
	}
	return sizes
}

// carries reports whether every bridge on the path takes a code, as far as they tell.
func (c *Camera) carries(code graph.Code) bool {
	path := c.pipeline.Path
	for i, hop := range path[:len(path)-1] {
		// A pad without a format passes anything. A Jetson's lists only what its test generator makes.
		_, err := c.media.Format(hop.To())
		if taken := c.media.codes(hop.To()); len(taken) > 0 && !slices.Contains(taken, code) && !errors.Is(err, graph.ErrNoFormat) {
			return false
		}
		// Where a kernel hides the routing tables, this is how a pad without a route shows.
		if _, err := c.media.Format(path[i+1].From()); errors.Is(err, unix.EINVAL) {
			return false
		}
	}
	return true
}

// carriedSizes cuts a sensor's sizes down to what each bridge's input would take.
func (c *Camera) carriedSizes(code graph.Code, sizes []Sizes, sensor graph.Format) []Sizes {
	path := c.pipeline.Path
	for _, hop := range path[:len(path)-1] {
		sizes = within(sizes, func(width, height int) (int, int) {
			taken, err := c.media.Try(hop.To(), graph.Format{Code: code, Width: width, Height: height})
			// Some vendors' bridges answer every question with the sensor's format.
			if err != nil || taken.Code != code || taken.Width == sensor.Width && taken.Height == sensor.Height {
				return width, height
			}
			return taken.Width, taken.Height
		})
	}
	return sizes
}

// within returns what is left of some sizes under a limit, which gives the nearest that it allows.
func within(sizes []Sizes, limit func(width, height int) (int, int)) (left []Sizes) {
	for _, s := range sizes {
		width, height := limit(s.Width.Most, s.Height.Most)
		if s.Width.Most, s.Height.Most = min(s.Width.Most, width), min(s.Height.Most, height); s.Width.Most >= s.Width.Least && s.Height.Most >= s.Height.Least {
			left = append(left, s)
		}
	}
	return left
}

func (c *Camera) offersOf(sensor, output graph.Code, sizes []Sizes) (offers []Offer) {
	for _, code := range c.rawFourCCsFor(output) {
		raw, _ := rawFormatOf(code)
		for _, size := range within(sizes, c.limitOf(code)) {
			offers = append(offers, Offer{RawFormat: raw, Sizes: size, sensorCode: sensor, outputCode: output})
		}
	}
	return offers
}

// limitOf returns the limit of a node that lists a range of sizes. One that lists
// single sizes has them from its sensor, perhaps only for the present mode.
func (n node) limitOf(code FourCC) func(width, height int) (int, int) {
	sizes := n.sizes(code)[0]
	if sizes.isOne() {
		sizes = anySize
	}
	return func(int, int) (int, int) { return sizes.Width.Most, sizes.Height.Most }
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
