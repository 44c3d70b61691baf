package convert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

const (
	// maxCheckGap is the most frames between looks at a camera that stays dark.
	maxCheckGap = 256
	// A damaged frame can look like another format, so a choice holds for good
	// only when so many more frames agree.
	confirmations = 2
)

// pixelCheck tests what we are told against frames, until one shows a picture.
type pixelCheck struct {
	isDone bool
	// isLooking is for the frame in hand, which may also be wanted for its depth alone.
	isLooking          bool
	seen, next, agreed int
	chosen             reading // zero unless the pixels were allowed to choose, and did
	advice             error   // what the pixels show, where they were not allowed to
}

// reading is a format, and a stride where the usual sources would give another.
type reading struct {
	format unpack.Format
	stride int
}

// isDue counts a frame. The gaps between looks double, but a depth that the pixels chose is tested on every frame.
func (p *pixelCheck) isDue() bool {
	if p.isLooking = false; !p.isDone {
		if p.seen++; p.seen > p.next {
			p.next += min(max(p.next, 1), maxCheckGap)
			p.isLooking = true
		}
	}
	return p.isLooking || probe.DropsBits(p.chosen.format) && p.chosen != (reading{})
}

func (c *intake) restartCheck() {
	c.choose(reading{})
	c.check = pixelCheck{}
}

func (c *intake) choose(next reading) {
	if next != c.check.chosen {
		c.check.chosen, c.check.agreed = next, 0
		c.leveller.forget()
		c.Renegotiate()
	}
}

// format returns the format that frames are read in.
func (c *intake) format() unpack.Format { return cmp.Or(c.check.chosen.format, c.input.frame.Format) }

// checkAsTold judges a buffer as if the pixels had chosen nothing.
func (c *intake) checkAsTold(in gstbridge.Rows, data []byte) (unpack.Frame, strideSource, probe.Finding) {
	if chosen, rows := c.check.chosen, c.rows; chosen != (reading{}) {
		c.check.chosen, c.rows = reading{}, rowFinder{}
		defer func() { c.check.chosen, c.rows = chosen, rows }()
	}
	told, source, err := c.findRows(in)
	switch {
	case err == nil && len(data) >= told.MinSize():
		return told, source, probe.Check(told, data)
	case source == strideFromDevice && told.Stride == 0:
		// v4l2src has lost part of each row, and what is left may still look like a picture.
	case c.rows.source == "":
		return told, source, checkMisfit(told, data, c.check.seen > 1)
	}
	return told, source, probe.Finding{}
}

func (c *intake) Examine(in gstbridge.Rows, data []byte) {
	if c.check.isLooking {
		c.look(in, data)
	}
	if c.check.chosen != (reading{}) {
		c.keepEveryBit(in, data)
	}
}

func (c *intake) look(in gstbridge.Rows, data []byte) {
	switch told, source, finding := c.checkAsTold(in, data); finding.Verdict {
	case probe.Fits:
		if c.check.chosen != (reading{}) {
			c.Inform("the frames are %s after all", probe.Describe(told))
		}
		c.choose(reading{})
		c.check.isDone = true
		c.voiceSuspicion(told, data)
	case probe.Better:
		if c.takeOrAdvise(told, source, finding); c.check.agreed == confirmations {
			c.voiceSuspicion(finding.Frame, data)
		}
	}
}

// keepEveryBit deepens a format that the pixels chose, before a brighter frame would wrap in it.
func (c *intake) keepEveryBit(in gstbridge.Rows, data []byte) {
	frame, _, err := c.findRows(in)
	if err != nil {
		return
	}
	if wider, isWider := probe.Wider(frame, data); isWider && slices.Contains(c.input.open, wider) {
		c.Inform("bits above the lowest %d are set now. Reading the frames as with input-format=%v", frame.Format.Depth, wider)
		c.choose(reading{wider, c.check.chosen.stride})
		c.check.isDone = true // or a dim frame would take the depth back
	}
}

// voiceSuspicion warns of a mosaic or a range that seems mislabelled. The frames are still read as they were.
func (c *intake) voiceSuspicion(frame unpack.Frame, data []byte) {
	s, ok := probe.Suspect(frame, data)
	named, _ := c.active.shape.namedFormats()
	said, mend := "the frames are said to be "+probe.Describe(frame), c.advice().paste(fmt.Sprint("input-format=", s.Format))
	switch {
	case !ok:
	case named != nil && (s.IsQuestion || frame.Format.Order == unpack.Mono):
		// The user has answered, or wants the samples as grey.
	case s.IsQuestion:
		c.Warn(fmt.Errorf("%s, but %s. Is the scene dark, or are they %v? %s if they are", said, s.Reason, s.Format, mend))
	case !c.advice().isBehindParser: // which has looked at the mosaic itself
		c.Warn(fmt.Errorf("%s, but %s. %s, or %v if red and blue then come out swapped", said, s.Reason, mend, probe.SwapColours(s.Format)))
	}
}

func (c *intake) takeOrAdvise(told unpack.Frame, source strideSource, finding probe.Finding) {
	truth, movesRows := reading{format: finding.Frame.Format}, finding.Frame.Stride != told.Stride
	if movesRows || source == strideFromSize {
		truth.stride = finding.Frame.Stride
	}
	var settings []string
	if truth.format != told.Format {
		settings = append(settings, fmt.Sprint("input-format=", truth.format))
	}
	if movesRows {
		settings = append(settings, fmt.Sprint("stride=", truth.stride))
	}
	said := fmt.Sprintf("the frames are said to be %s, but %s", probe.Describe(told), finding.Reason)
	switch advice := c.advice(); {
	case movesRows && advice.isBehindParser && source == strideFromCaps:
		c.advise(fmt.Errorf("%s. Set format=%v stride=%d on rawbayerparse", said, truth.format, truth.stride))
	case !slices.Contains(c.input.open, truth.format) || movesRows && source == strideFromProperty:
		c.advise(fmt.Errorf("%s. %s", said, advice.paste(strings.Join(settings, " "))))
	case truth == c.check.chosen:
		c.check.agreed++
		c.check.isDone = c.check.agreed == confirmations
	case c.check.seen > maxCheckGap && c.check.chosen != (reading{}):
		c.check.isDone = true // frames that never agree must not flicker for ever
	default:
		c.Inform("%s. Reading them as with %s", said, strings.Join(settings, " "))
		c.choose(truth)
	}
}

func (c *intake) advise(advice error) {
	c.Warn(advice)
	c.check.advice, c.check.isDone = advice, true
}

// withAdvice puts what the pixels showed in place of what a length suggests, in an error that ends a
// stream without a frame. The warning is not enough: a program may stop at the error and never read it.
func (c *intake) withAdvice(err error) error {
	if err == nil || c.check.advice == nil || c.shortRun.hadGoodFrame {
		return err
	}
	return fmt.Errorf("no frame can be read, since %w", c.check.advice)
}

// checkMisfit looks for the truth of a buffer that cannot be read as told. It
// starts from a byte a sample, which fits wherever any layout does.
func checkMisfit(told unpack.Frame, data []byte, isRepeated bool) probe.Finding {
	start := told
	if start.Stride = 0; told.Stride != 0 || start.Validate() != nil || len(data) < start.MinSize() {
		start.Format, start.Stride = unpack.Format{Order: told.Format.Order, Depth: 8}, told.Stride
	}
	if start.Stride == 0 {
		start.Stride = (len(data) - told.Offset) / told.Height
	}
	finding := probe.Check(start, data)
	// Words make a fair picture as bytes too, so one short buffer is not enough for those.
	if finding.Verdict == probe.Fits && (start.Format == told.Format || isRepeated && start.Stride < 2*start.Width) {
		reason := fmt.Sprintf("the buffers hold %v in rows of %d bytes", start.Format, start.Stride)
		finding = probe.Finding{Verdict: probe.Better, Frame: start, Reason: reason}
	}
	// A frame that was only cut short must not pass for a smaller one.
	if found := finding.Frame; finding.Verdict != probe.Better ||
		found.Stride != told.Stride && !slices.Contains(probe.Candidates(found, len(data)), found.Stride) {
		return probe.Finding{}
	}
	return finding
}
