package guide

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

var anyRate = []v4l2.RateSpan{{Least: v4l2.Rate{Num: 0, Den: 1}, Most: v4l2.Rate{Num: math.MaxInt32, Den: 1}}}

// errNodeChooses is for a camera that turns out to need no guiding.
var errNodeChooses = errors.New("the node chooses the mode")

// plan is what a camera behind a graph can deliver through v4l2src. Making one
// changes nothing.
type plan struct {
	offers []v4l2.Offer
	// allowed is in the formats' own names, and views has each of those.
	allowed gstbridge.Caps
	views   map[unpack.Format]view
	// leavesAlone is set when the first offer is taken with the graph and the sensor as they are.
	leavesAlone bool
}

func (p plan) free() { p.allowed.Unref() }

// newPlan may, as a last resort, have mono pose as Bayer.
func newPlan(camera *v4l2.Camera, source gstbridge.V4L2Source, wanted gstbridge.Caps, mayPose bool) (plan, error) {
	// Raw samples may be wanted under a label such as YUY2.
	if len(namesIn(wanted)) == 0 && overlap(source.Own, wanted) {
		return plan{}, errNodeChooses
	}
	offers, err := camera.Offers()
	if err != nil {
		return plan{}, err
	}
	if !camera.IsGraphDriven() {
		return plan{}, errNodeChooses
	}
	if isHindered := obstacle(source, offers[0].Format) != nil; isHindered || !camera.MayConfigure || offers[0].Format.Depth == 8 {
		if p, found := planAsItStands(camera, source, wanted, mayPose, isHindered); found {
			return p, nil
		}
	}
	return translate(offers, source, wanted, mayPose), nil
}

// planAsItStands finds a mode that the graph feeds already. Where we may set the
// graph up, that is only for what v4l2src can read unaided.
func planAsItStands(camera *v4l2.Camera, source gstbridge.V4L2Source, wanted gstbridge.Caps, mayPose, isHindered bool) (plan, bool) {
	mayFlip := camera.AutoFlip
	camera.AutoFlip = false
	offers, _ := camera.Offers()
	camera.AutoFlip = mayFlip
	if len(offers) == 0 {
		return plan{}, false
	}
	for i := range offers {
		offers[i].Rates = anyRate
	}
	p := translate(offers, source, wanted, mayPose)
	for _, offer := range modes.Allowed(p.allowed, offers) {
		mayTake := !p.views[offer.Format].isDisguised() || !isHindered && !camera.MayConfigure
		if mayTake && camera.Misfit(offer) == nil {
			p.offers, p.leavesAlone = []v4l2.Offer{offer}, true
			return p, true
		}
	}
	p.free()
	return plan{}, false
}

// translate finds the first view of each format that leaves some of its offers.
func translate(offers []v4l2.Offer, source gstbridge.V4L2Source, wanted gstbridge.Caps, mayPose bool) plan {
	p := plan{offers: offers, allowed: gstbridge.NewCaps(), views: map[unpack.Format]view{}}
	known := namesIn(source.Own)
	for _, offer := range offers {
		if _, isDone := p.views[offer.Format]; isDone {
			continue
		}
		for _, v := range viewsOf(offer.Format, known, mayPose) {
			if p.views[offer.Format] = v; v.appendCommon(p.allowed, ofFormat(offers, offer.Format), wanted, source.Own) {
				break
			}
		}
	}
	return p
}

func ofFormat(offers []v4l2.Offer, format unpack.Format) []v4l2.Offer {
	return slices.DeleteFunc(slices.Clone(offers), func(o v4l2.Offer) bool { return o.Format != format })
}

// within returns new caps with what the plan allows of an offer.
func (p plan) within(offer v4l2.Offer) gstbridge.Caps {
	offered := gstbridge.ParseCaps(modes.Caps([]v4l2.Offer{offer}))
	defer offered.Unref()
	return p.allowed.Intersect(offered)
}

func (p plan) allows(mode v4l2.Mode) bool {
	common := p.within(offerOf(mode, anyRate))
	defer common.Unref()
	return len(common.Structures()) > 0
}

// offerOf returns a mode as an offer of some rates.
func offerOf(mode v4l2.Mode, rates []v4l2.RateSpan) v4l2.Offer {
	one := func(n int) v4l2.Span { return v4l2.Span{Least: n, Most: n, Step: 1} }
	return v4l2.Offer{
		RawFormat: v4l2.RawFormat{FourCC: mode.FourCC, Format: mode.Frame().Format},
		Sizes:     v4l2.Sizes{Width: one(mode.Width), Height: one(mode.Height)}, Rates: rates,
	}
}

func only(rate v4l2.Rate) []v4l2.RateSpan { return []v4l2.RateSpan{{Least: rate, Most: rate}} }

// nearestRate returns the allowed rate of an allowed mode that is nearest to another.
func (p plan) nearestRate(mode v4l2.Mode, to v4l2.Rate) v4l2.Rate {
	exact := p.within(offerOf(mode, only(to)))
	defer exact.Unref()
	if len(exact.Structures()) > 0 {
		return to
	}
	common := p.within(offerOf(mode, anyRate))
	defer common.Unref()
	s := common.Structures()[0]
	s.FixateFraction("framerate", gstbridge.Fraction(to))
	return v4l2.Rate(s.Fraction("framerate"))
}

// appendAsked appends the one mode that v4l2src is to take.
func (p plan) appendAsked(answer gstbridge.Caps, mode v4l2.Mode, rates []v4l2.RateSpan) {
	offer := offerOf(mode, rates)
	common := p.within(offer)
	defer common.Unref()
	appendAs(answer, common.Structures(), p.views[offer.Format].asked.Name)
}

// appendShown appends every allowed mode, at the rates that are known of it
// without setting it. Its present rate comes first.
func (p plan) appendShown(answer gstbridge.Caps, camera *v4l2.Camera) {
	for _, offer := range p.offers {
		now, spans := camera.KnownRates(offer)
		choices := [][]v4l2.RateSpan{offer.Rates}
		if spans != nil && !p.leavesAlone {
			choices[0] = spans
		}
		if now.Num > 0 {
			choices = slices.Insert(choices, 0, only(now))
		}
		for _, offer.Rates = range choices {
			common := p.within(offer)
			appendAs(answer, common.Structures(), p.views[offer.Format].shown.Name)
			common.Unref()
		}
	}
}

// refusal is the error for a plan that allows nothing.
func (p plan) refusal(camera *v4l2.Camera, source gstbridge.V4L2Source, wanted gstbridge.Caps) error {
	first := p.offers[0].Format
	if len(viewsOf(first, namesIn(source.Own), false)) == 0 {
		return unknownFormats(camera, p.offers)
	}
	mend := "Ask only for: " + modes.Describe(p.offers)
	isMono := func(entry naming.Entry) bool { return entry.Format.Order == unpack.Mono }
	if names := namesIn(wanted); first.Order != unpack.Mono && len(names) > 0 && len(names.Where(isMono)) == len(names) {
		mend = "Its frames are Bayer, and downstream takes only mono. Put bayer2rgb after bayerunpack, or use bayerconvert in its place"
	}
	return gstbridge.BadSettings.Wrap(fmt.Errorf("downstream takes none of the modes of %v. %s", camera, mend))
}
