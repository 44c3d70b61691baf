package v4l2

import (
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
	"bayerunpack/unpack"
)

// flips is a set of a sensor's two flips.
type flips uint8

const (
	horizontalFlip flips = 1 << iota
	verticalFlip
	bothFlips = horizontalFlip | verticalFlip
)

var flipControls = []struct {
	flip flips
	id   uint32
	name string
}{{horizontalFlip, idHorizontalFlip, "horizontal_flip"}, {verticalFlip, idVerticalFlip, "vertical_flip"}}

// reorder returns a Bayer order as it is read with the flips changed.
func (f flips) reorder(order unpack.Order) unpack.Order {
	return unpack.Crop{Left: int(f & horizontalFlip), Top: int(f & verticalFlip / verticalFlip)}.Order(order)
}

// flipState says which flips can be set, are on, are on by default, and change
// the Bayer order by the driver's word.
type flipState struct{ settable, now, usual, reordering flips }

func (c *Camera) flipState() (s flipState) {
	for _, control := range flipControls {
		entry := controlEntry{id: control.id}
		value, found := controlValueOf(c.sensor, control.id)
		if !found || ioctl(c.sensor, vidiocQueryControl, &entry) != nil {
			continue
		}
		for set, isIn := range map[*flips]bool{
			&s.settable: entry.flags&controlIsReadOnly == 0, &s.now: value != 0,
			&s.usual: entry.usual != 0, &s.reordering: entry.flags&controlReorders != 0,
		} {
			if isIn {
				*set |= control.flip
			}
		}
	}
	return s
}

// ExpectControl tells of a control that the user gives, and writes nothing. A
// flip ends AutoFlip; Offers allows for it, and SetMode sets it. It may run
// beside other methods.
func (c *Camera) ExpectControl(name, value string) { c.expected.Store(controlName(name), value) }

// givenFlips returns the flips with the user's applied, if the user gave any.
func (c *Camera) givenFlips(s flipState) (wanted flips, areGiven bool) {
	wanted = s.now
	for _, control := range flipControls {
		value, isGiven := c.expected.Load(control.name)
		areGiven = areGiven || isGiven
		switch value {
		case "1", "true":
			wanted |= control.flip & s.settable
		case "0", "false":
			wanted &^= control.flip & s.settable
		}
	}
	return wanted, areGiven
}

// rotation is how far anticlockwise an unflipped picture must be turned, in degrees.
func (c *Camera) rotation() int {
	for _, fd := range []int{c.sensor, c.fd} {
		if degrees, found := controlValueOf(fd, idRotation); found {
			return int(degrees % 360)
		}
	}
	return 0
}

// mayTurn reports whether the flips are ours to choose. They outlast a stream,
// so both being on counts as our own earlier choice.
func (c *Camera) mayTurn(s flipState) bool {
	_, areGiven := c.givenFlips(s)
	isUntouched := !areGiven && s.settable == bothFlips && (s.now == s.usual || s.now == bothFlips)
	return c.AutoFlip && c.MayConfigure && isUntouched && c.rotation() == 180
}

// stance is what an offer does about a sensor that is mounted upside down.
type stance int

const (
	asItIs stance = iota
	upright
	upsideDown
)

// flipsFor returns the flips that an offer is to stream with.
func (c *Camera) flipsFor(s flipState, way stance) flips {
	switch wanted, _ := c.givenFlips(s); {
	case !c.MayConfigure:
		return s.now
	case way == asItIs || !c.mayTurn(s):
		return wanted
	case way == upright:
		return bothFlips
	}
	return s.usual
}

// IsUpsideDown reports whether the offer is the unflipped twin of an upright one,
// for caps that pin that order.
func (o Offer) IsUpsideDown() bool { return o.stance == upsideDown }

// reordered returns the offer with the sensor's flips changed, if V4L2 has such a format.
func (o Offer) reordered(change flips) (Offer, bool) {
	format := o.Format
	format.Order = change.reorder(format.Order)
	if format == o.Format {
		return o, true
	}
	for _, code := range []*graph.Code{&o.sensorCode, &o.outputCode} {
		order, depth := code.Raw()
		*code = graph.CodeOf(change.reorder(order), depth)
	}
	var exists bool
	o.Format = format
	o.FourCC, exists = FourCCOf(format)
	return o, exists
}

// withFlips turns the offers of the sensor as it is into those that it will
// have once SetMode has set its flips.
func (c *Camera) withFlips(offers []Offer) []Offer {
	s := c.flipState()
	mayTurn := c.mayTurn(s)
	if !mayTurn && (c.flipsFor(s, asItIs)^s.now)&s.reordering == 0 {
		return offers
	}
	// New formats would undo a crop that was set by hand. Only the user's own flip is worth that.
	var best []Offer
	whole := slices.DeleteFunc(slices.Clone(offers), func(o Offer) bool { return o.isCropped })
	if mayTurn && offers[0].isCropped {
		best = offers[:1:1]
	}
	if best = append(best, c.inStance(whole, s, upright)...); len(best) == 0 {
		return offers
	}
	if first := best[0].Sizes; !first.isOne() {
		best = withFirstNear(best, first.Width.Most, first.Height.Most)
	}
	if mayTurn && (bothFlips^s.usual)&s.reordering != 0 {
		best = append(best, c.inStance(whole, s, upsideDown)...)
	}
	return best
}

// inStance returns the offers in the order that a stance's flips make, as far as the node takes that.
func (c *Camera) inStance(offers []Offer, s flipState, way stance) (turned []Offer) {
	change, listed := (c.flipsFor(s, way)^s.now)&s.reordering, c.fourCCs(0)
	for _, offer := range offers {
		// A node that sets the sensor itself lists only the present order.
		if offer, exists := offer.reordered(change); exists && (!c.isGraphDriven || slices.Contains(listed, offer.FourCC)) {
			offer.stance = way
			turned = append(turned, offer)
		}
	}
	return turned
}

// setFlips sets the flips for an offer, and returns it in the order that the
// sensor then has. Drivers are not all true to their word on that.
func (c *Camera) setFlips(offer Offer) (Offer, error) {
	s := c.flipState()
	wanted := c.flipsFor(s, offer.stance)
	if wanted == s.now && !c.isGraphDriven {
		return offer, nil
	}
	if wanted != s.now {
		if err := c.checkIdle(true); err != nil {
			return offer, err
		}
		if err := c.writeFlips(wanted); err != nil {
			return offer, err
		}
	}
	learnt := c.inSensorsOrder(offer)
	if learnt.FourCC != offer.FourCC && c.mayTurn(s) && wanted != s.now {
		// The offer's order may have been agreed on already, so it counts for more than ours.
		if err := c.writeFlips(s.now); err != nil {
			return offer, err
		}
		return c.inSensorsOrder(offer), nil
	}
	return learnt, nil
}

func (c *Camera) writeFlips(wanted flips) error {
	now := c.flipState().now
	for _, flip := range flipControls {
		control := findControl(c.sensor, flip.id)
		if control == nil || (wanted^now)&flip.flip == 0 {
			continue
		}
		if err := control.Set(int64(wanted & flip.flip / flip.flip)); errors.Is(err, unix.EBUSY) {
			return c.explain("flip the sensor behind", err)
		} else if err != nil {
			return unsuitable("%v refuses its %s: %v. Leave its flips alone, with auto-flip=false or v4l2packed --no-auto-flip", c, flip.name, err)
		}
	}
	return nil
}

// inSensorsOrder returns an offer in the nearest Bayer order that the sensor has.
func (c *Camera) inSensorsOrder(offer Offer) Offer {
	order := offer.Format.Order
	if offer.sensorCode != 0 {
		order, _ = offer.sensorCode.Raw()
	}
	codes := c.sensorCodes()
	for change := range bothFlips + 1 {
		isSent := slices.ContainsFunc(codes, func(code graph.Code) bool {
			sent, _ := code.Raw()
			return sent == change.reorder(order)
		})
		if changed, exists := offer.reordered(change); isSent && exists {
			return changed
		}
	}
	return offer
}

// orientation returns the image-orientation tag's value for a picture from a
// sensor with a rotation and flips: the mirroring, then the clockwise turn, that
// make it upright. The flips of a sensor that is not turned are the user's own
// taste, and no tag should undo them.
func orientation(rotation int, f flips) string {
	if rotation <= 0 || rotation%90 != 0 {
		return ""
	}
	clockwise, mirror := 360-rotation, ""
	// A vertical flip is a horizontal one and half a turn.
	if f&verticalFlip != 0 {
		clockwise += 180
	}
	if f == horizontalFlip || f == verticalFlip {
		mirror = "flip-"
	}
	return fmt.Sprintf("%srotate-%d", mirror, clockwise%360)
}
