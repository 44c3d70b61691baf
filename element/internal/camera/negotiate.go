package camera

import (
	"errors"
	"fmt"
	"slices"

	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
)

// listOffers asks the camera what it can deliver. A control may change that.
func (c *camera) listOffers() error {
	offers, err := c.device.Offers()
	if err != nil {
		return modes.Error(err)
	}
	text := modes.Caps(offers)
	c.Infof("%v offers %s", c.device, text)
	c.Lock()
	defer c.Unlock()
	c.offers, c.offered = offers, text
	return nil
}

func (c *camera) Caps() string {
	c.Lock()
	defer c.Unlock()
	return c.offered
}

func (c *camera) Negotiate(allowed, chosen gstbridge.Caps, downstream string) error {
	c.stopCapture()
	choice, err := modes.Set(c.device, c.offers, allowed, c.controls)
	if errors.Is(err, modes.ErrNoneAllowed) {
		return c.refusal(downstream)
	} else if err != nil {
		return err
	}
	c.Infof("capturing %s, stride %d, at %v", probe.Describe(choice.Mode.Frame()), choice.Mode.Stride, choice.Rate)
	c.mode, c.rate = choice.Mode, c.device.Rate()
	c.setRate(choice.Rate)
	caps := gstbridge.ParseCaps(choice.Caps)
	defer caps.Unref()
	chosen.AppendCopy(caps.Structures()[0])
	return c.listOffers()
}

// refusal is the error for caps that have nothing in common with the camera's.
func (c *camera) refusal(downstream string) error {
	mend := "Put bayerunpack after this element, and ask"
	if slices.Contains([]string{"bayerunpack", "bayerconvert", "dngenc"}, downstream) {
		mend = "Ask"
	}
	return gstbridge.BadSettings.Wrap(fmt.Errorf("%w. %s only for: %s", modes.ErrNoneAllowed, mend, modes.Describe(c.offers)))
}

// isOutdated reports whether a control has made the caps untrue, as a flip does
// to the order, or the blanking to the rate.
func (c *camera) isOutdated() bool { return c.device.Rate() != c.rate || !c.device.IsIn(c.mode) }
