package camera

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/internal/v4l2"
)

// listOffers asks the camera what it can deliver. A control may change that.
func (c *camera) listOffers() error {
	offers, err := c.device.Offers()
	if err != nil {
		return deviceError(err)
	}
	text := offersCaps(offers)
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

// Negotiate tries the allowed modes in turn, since a sensor shows which rates a
// mode has only when it is in it.
func (c *camera) Negotiate(allowed, chosen gstbridge.Caps, downstream string) error {
	c.stopCapture()
	modes := allowedModes(allowed, c.offers)
	if len(modes) == 0 {
		return c.refusal(downstream)
	}
	if err := c.device.CheckIdle(); err != nil {
		return deviceError(err)
	}
	if c.device.IsGraphDriven() && !c.device.MayConfigure {
		modes = modes[:1]
	}
	c.restore = c.device.Remember()
	var first error
	for _, offer := range modes {
		mayGoOn, err := c.tryMode(offer, allowed, chosen)
		if err == nil {
			return c.listOffers()
		}
		if first = cmp.Or(first, err); !mayGoOn {
			break
		}
	}
	c.restore()
	return first
}

func (c *camera) tryMode(offer v4l2.Offer, allowed, chosen gstbridge.Caps) (isOnlyRate bool, err error) {
	mode, err := c.device.SetMode(offer)
	if err != nil {
		return false, deviceError(err)
	}
	c.controls.Prepare()
	wanted := nearestRate(allowed, mode, c.device.Rate())
	actual := c.device.SetRate(wanted)

	// 0/1 claims nothing.
	if !appendCommon(chosen, frameCaps(mode, actual), allowed) && (wanted.Num > 0 || !appendCommon(chosen, frameCaps(mode, wanted), allowed)) {
		if wanted.Num > 0 && wanted != actual {
			return true, gstbridge.BadSettings.Wrap(fmt.Errorf("%v cannot run at %v frames a second as %s: the nearest is %v. "+
				"Ask for that, leave the rate open, or add videorate", c.device, wanted, probe.Describe(mode.Frame()), actual))
		}
		return false, gstbridge.BadSettings.Wrap(fmt.Errorf("downstream refuses %s. Loosen its caps", frameCaps(mode, actual)))
	}
	c.controls.Settle()
	c.Infof("capturing %s, stride %d, at %v", probe.Describe(mode.Frame()), mode.Stride, actual)
	c.mode, c.rate = mode, c.device.Rate()
	c.setRate(actual)
	return false, nil
}

// refusal is the error for caps that have nothing in common with the camera's.
func (c *camera) refusal(downstream string) error {
	mend := "Put bayerunpack after this element, and ask"
	if slices.Contains([]string{"bayerunpack", "bayerconvert", "dngenc"}, downstream) {
		mend = "Ask"
	}
	rates := ""
	switch first := c.offers[0].Rates; {
	case first[0].Most.Num == 0:
		rates = ". The camera can neither tell nor set its frame rate, so leave that open, or add videorate"
	case first[0].Least.Num > 0:
		rates = fmt.Sprintf(". As %v, its frame rate is %s", c.offers[0].Mode(), ratesText(first))
	}
	return gstbridge.BadSettings.Wrap(fmt.Errorf("downstream takes none of the camera's formats. %s only for: %s%s",
		mend, strings.Join(v4l2.Describe(c.offers), "; "), rates))
}

// isOutdated reports whether a control has made the caps untrue, as a flip does
// to the order, or the blanking to the rate.
func (c *camera) isOutdated() bool { return c.device.Rate() != c.rate || !c.device.IsIn(c.mode) }
