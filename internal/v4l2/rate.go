package v4l2

import (
	"fmt"
	"math"
	"time"
)

// Rate is frames a second. 0/1 is unknown.
type Rate struct{ Num, Den int }

var unknownRate = Rate{0, 1}

func (r Rate) String() string { return fmt.Sprintf("%d/%d", r.Num, r.Den) }

// Less reports whether r is slower than other.
func (r Rate) Less(other Rate) bool {
	return int64(r.Num)*int64(other.Den) < int64(other.Num)*int64(r.Den)
}

// Period returns the time from one frame to the next, or 0 if that is unknown.
func (r Rate) Period() time.Duration {
	if r.Num <= 0 {
		return 0
	}
	return time.Second * time.Duration(r.Den) / time.Duration(r.Num)
}

// IsNear reports whether two known rates differ by no more than a driver's rounding.
func (r Rate) IsNear(other Rate) bool {
	return r.Num > 0 && other.Num > 0 && (r.Period()-other.Period()).Abs() <= r.Period()/200
}

func rateOf(interval fraction) Rate {
	for max(interval.numerator, interval.denominator) > math.MaxInt32 {
		interval.numerator, interval.denominator = interval.numerator/2, interval.denominator/2
	}
	if interval.numerator == 0 || interval.denominator == 0 {
		return unknownRate
	}
	return Rate{int(interval.denominator), int(interval.numerator)}
}

func (r Rate) interval() fraction { return fraction{uint32(r.Den), uint32(r.Num)} }

// RateSpan is a range of rates, or one.
type RateSpan struct{ Least, Most Rate }

func isOneRate(spans []RateSpan) bool { return len(spans) == 1 && spans[0].Least == spans[0].Most }

// listedRates returns the rates of a format at one size, if the driver lists any.
func (n node) listedRates(code FourCC, width, height int) (rates []RateSpan) {
	for _, entry := range enumerate(n.fd, vidiocEnumFrameIntervals, func(index uint32) intervalEntry {
		return intervalEntry{index: index, fourCC: code, width: uint32(width), height: uint32(height)}
	}) {
		if entry.kind != discreteInterval {
			return []RateSpan{{rateOf(entry.longest), rateOf(entry.shortest)}}
		}
		rates = append(rates, RateSpan{rateOf(entry.shortest), rateOf(entry.shortest)})
	}
	return rates
}

// rates returns what may be asked for at some sizes. A sensor tells its limits
// only for the mode that it is in, so there any rate may be tried.
func (c *Camera) rates(code FourCC, sizes Sizes) []RateSpan {
	if sizes.isOne() {
		// A choice of rates is none without the call that chooses.
		listed := c.listedRates(code, sizes.Width.Least, sizes.Height.Least)
		if isOneRate(listed) && c.sensor < 0 || len(listed) > 0 && ioctl(c.fd, vidiocGetParameters, &parameters{bufferType: c.bufferType}) == nil {
			return listed
		}
	}
	if c.Rate() == unknownRate {
		return []RateSpan{{unknownRate, unknownRate}}
	}
	return []RateSpan{{unknownRate, Rate{math.MaxInt32, 1}}}
}

func (n node) rate() Rate {
	current := parameters{bufferType: n.bufferType}
	if ioctl(n.fd, vidiocGetParameters, &current) != nil {
		return unknownRate
	}
	return rateOf(current.interval)
}

// NodeKnowsRate reports whether the video node itself tells and sets the rate.
func (c *Camera) NodeKnowsRate() bool { return c.rate() != unknownRate }

// Rate returns the frame rate in force: the node's, else the sensor's, else the
// only one that the node lists.
func (c *Camera) Rate() Rate {
	if rate := c.rate(); rate != unknownRate {
		return rate
	}
	if rate, isInForce := c.tegraRate(); isInForce {
		return rate
	}
	if timing, known := c.sensorTiming(); known {
		return timing.rate()
	}
	var interval padInterval
	if c.sensor >= 0 {
		interval.pad = uint32(c.pipeline.Path[0].Source.Index)
		if ioctl(c.sensor, subdevGetInterval, &interval) == nil {
			return rateOf(interval.interval)
		}
	}
	if format, err := c.format(); err == nil {
		if listed := c.listedRates(format.fourCC, int(format.width), int(format.height)); isOneRate(listed) {
			return listed[0].Least
		}
	}
	if control := c.tegraRateControl(); control != nil {
		return tegraRateOf(control.usual(), control)
	}
	return unknownRate
}

// SetRate asks for a frame rate, and returns the one in force, which is the
// nearest that the camera can do.
func (c *Camera) SetRate(wanted Rate) Rate {
	if current := c.Rate(); wanted.Num <= 0 || !current.Less(wanted) && !wanted.Less(current) {
		return current
	}
	// Many drivers cannot set what they tell, and the rate in force shows that.
	switch _, hasBlanking := c.sensorTiming(); {
	case c.tegraRateControl() != nil:
		c.takeTegraControls()
		control := c.tegraRateControl()
		_ = control.Set(tegraValueOf(wanted, control))
	case c.NodeKnowsRate() || c.sensor < 0:
		_ = ioctl(c.fd, vidiocSetParameters, &parameters{bufferType: c.bufferType, interval: wanted.interval()})
	case hasBlanking:
		// Lines that an earlier mode or program has left long may be all that is in the way.
		if c.setLines(wanted) || c.Rate().Less(wanted) && c.resetLineLength() && c.setLines(wanted) {
			return wanted
		}
	default:
		_ = ioctl(c.sensor, subdevSetInterval, &padInterval{pad: uint32(c.pipeline.Path[0].Source.Index), interval: wanted.interval()})
	}
	if actual := c.Rate(); !actual.IsNear(wanted) {
		return actual
	}
	return wanted
}

// setLines sets the blank lines for a rate, and reports whether the sensor took them.
func (c *Camera) setLines(wanted Rate) bool {
	timing, _ := c.sensorTiming()
	lines := timing.linesAt(wanted)
	if blanking := findControl(c.sensor, idVerticalBlanking); blanking != nil {
		_ = blanking.Set(lines - timing.height)
	}
	timing, _ = c.sensorTiming()
	return timing.lines == lines
}

// resetLineLength gives the horizontal blanking the mode's own value, unless the
// user gave one, and reports whether that changed it. ov9282, imx290 and others
// keep the last mode's.
func (c *Camera) resetLineLength() bool {
	blanking := findControl(c.sensor, idHorizontalBlanking)
	_, isGiven := c.expected.Load("horizontal_blanking")
	return blanking != nil && !isGiven && blanking.setUsual()
}

// usual returns a control's default, which may change with the mode.
func (c *Control) usual() int64 {
	entry := controlEntry{id: c.id}
	_ = ioctl(c.fd, vidiocQueryControl, &entry) // it has answered before
	return entry.usual
}

// setUsual gives a control its default, and reports whether that changed it.
func (c *Control) setUsual() bool {
	value, err := c.Get()
	return err == nil && value != c.usual() && c.Set(c.usual()) == nil
}

// KnownRates returns, without a change, the rate that an offer would run at and
// those that it could be set to. A sensor tells them only for the mode that it
// is in, so for others they are 0/1 and nil, unless the driver lists some.
func (c *Camera) KnownRates(offer Offer) (now Rate, spans []RateSpan) {
	mode := offer.Mode()
	if offer.Sizes.isOne() && offer.Rates[0].Least.Num > 0 {
		spans = offer.Rates
	}
	format, _ := c.format()
	isPresent := c.modeOf(format).Width == mode.Width && c.modeOf(format).Height == mode.Height
	if c.isGraphDriven {
		isPresent = offer.isCropped || c.scan() == scan{mode.Width, mode.Height, offer.sensorCode.Depth()}
	}
	if now = unknownRate; isPresent && offer.Sizes.isOne() {
		now = c.Rate()
	}
	if spans == nil && now != unknownRate {
		spans = []RateSpan{c.presentRates(now)}
	}
	return now, spans
}

// presentRates returns the limits of the mode that the camera is in.
func (c *Camera) presentRates(now Rate) RateSpan {
	if control := c.tegraRateControl(); control != nil {
		return RateSpan{tegraRateOf(control.Least, control), tegraRateOf(control.Most, control)}
	}
	slowest, isTimed := c.sensorTiming()
	blanking := findControl(c.sensor, idVerticalBlanking)
	if !isTimed || blanking == nil {
		return RateSpan{now, now}
	}
	fastest := slowest
	slowest.lines, fastest.lines = slowest.height+blanking.Most, fastest.height+blanking.Least
	return RateSpan{slowest.rate(), fastest.rate()}
}

// timing is how a sensor scans: a frame is its rows and some blank lines.
type timing struct {
	linesASecond  float64
	height, lines int64
}

func (c *Camera) sensorTiming() (t timing, known bool) {
	if c.sensor < 0 {
		return t, false
	}
	format, err := c.media.Format(c.sensorPort())
	pixelRate, hasRate := controlValueOf(c.sensor, idPixelRate)
	columns, hasColumns := controlValueOf(c.sensor, idHorizontalBlanking)
	rows, hasRows := controlValueOf(c.sensor, idVerticalBlanking)
	t.height = int64(format.Height)
	t.lines, columns = t.height+rows, int64(format.Width)+columns
	if err != nil || !hasRate || !hasColumns || !hasRows || min(pixelRate, t.lines, columns) <= 0 {
		return timing{}, false
	}
	t.linesASecond = float64(pixelRate) / float64(columns)
	return t, true
}

func (t timing) linesAt(rate Rate) int64 {
	return int64(math.Round(t.linesASecond * float64(rate.Den) / float64(rate.Num)))
}

// rate returns the plainest fraction that comes to this many lines, so that a
// sensor that is as near to 30 as it can be says 30/1.
func (t timing) rate() Rate {
	return plainest(t.linesASecond/float64(t.lines), func(rate Rate) bool { return t.linesAt(rate) == t.lines })
}

// plainest returns the plainest fraction near an exact rate that is the same to the hardware.
func plainest(exact float64, isSame func(Rate) bool) Rate {
	for _, unit := range []Rate{{1, 1}, {1000, 1001}, {1, 2}, {1, 10}, {1, 100}} {
		multiple := int(math.Round(min(exact*float64(unit.Den)/float64(unit.Num), 1e6)))
		if rate := (Rate{multiple * unit.Num, unit.Den}); multiple > 0 && isSame(rate) {
			return rate
		}
	}
	// Frames of several seconds need more than thousandths.
	if exact < 1 {
		return Rate{1000, int(math.Round(min(1000/exact, math.MaxInt32)))}
	}
	return Rate{int(math.Round(min(exact*1000, math.MaxInt32))), 1000}
}
