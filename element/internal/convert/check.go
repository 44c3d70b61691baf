package convert

import (
	"fmt"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// maxCheckGap is the most frames between looks at a camera that stays dark.
const maxCheckGap = 256

// pixelCheck tests what we are told against frames, until one shows a picture.
type pixelCheck struct {
	isDone     bool
	seen, next int
	// What the pixels chose, where they were allowed to. A stride of 0 leaves it
	// to the usual sources.
	hasChosen bool
	format    unpack.Format
	stride    int
}

// isDue counts a frame. The gaps between looks double.
func (p *pixelCheck) isDue() bool {
	if p.isDone {
		return false
	}
	if p.seen++; p.seen <= p.next {
		return false
	}
	p.next += min(max(p.next, 1), maxCheckGap)
	return true
}

func (c *intake) restartCheck() {
	if c.check.hasChosen {
		c.Renegotiate()
	}
	c.check = pixelCheck{}
}

// format returns the format that frames are read in.
func (c *intake) format() unpack.Format {
	if c.check.hasChosen {
		return c.check.format
	}
	return c.input.frame.Format
}

func (c *intake) Examine(in gstbridge.Rows, data []byte) {
	told, source, err := c.findRows(in)
	var finding probe.Finding
	if err == nil && len(data) >= told.MinSize() {
		finding = probe.Check(told, data)
	} else if c.rows.source == "" {
		finding = checkMisfit(told, data)
	}
	if c.check.isDone = finding.Verdict != probe.NoPicture; finding.Verdict != probe.Better {
		return
	}
	truth := finding.Frame
	var settings []string
	if truth.Format != told.Format {
		settings = append(settings, fmt.Sprint("input-format=", truth.Format))
	}
	movesRows := truth.Stride != told.Stride
	if movesRows {
		settings = append(settings, fmt.Sprint("stride=", truth.Stride))
	}
	said := fmt.Sprintf("the frames are said to be %s, but %s", probe.Describe(told), finding.Reason)
	switch advice := c.advice(); {
	case movesRows && advice.isBehindParser && source == strideFromCaps:
		c.Warn(fmt.Errorf("%s. Set format=%v stride=%d on rawbayerparse", said, truth.Format, truth.Stride))
	case !slices.Contains(c.input.open, truth.Format) || movesRows && source == strideFromProperty:
		c.Warn(fmt.Errorf("%s. %s", said, advice.paste(strings.Join(settings, " "))))
	default:
		c.Inform("%s. Reading them as with %s", said, strings.Join(settings, " "))
		c.choose(truth, movesRows || source == strideFromSize)
	}
}

func (c *intake) choose(truth unpack.Frame, withStride bool) {
	c.check.hasChosen, c.check.format = true, truth.Format
	if withStride {
		c.check.stride = truth.Stride
	}
	c.leveller.forget()
	c.Renegotiate()
}

// checkMisfit looks for the truth of a buffer that cannot be read as told. It
// starts from a byte a sample, which fits wherever any layout does.
func checkMisfit(told unpack.Frame, data []byte) probe.Finding {
	start := told
	if start.Stride = 0; told.Stride != 0 || start.Validate() != nil || len(data) < start.MinSize() {
		start.Format, start.Stride = unpack.Format{Order: told.Format.Order, Depth: 8}, told.Stride
	}
	if start.Stride == 0 {
		start.Stride = (len(data) - told.Offset) / told.Height
	}
	finding := probe.Check(start, data)
	// Words make a fair picture as bytes too.
	if finding.Verdict == probe.Fits && start.Format == told.Format {
		finding = probe.Finding{Verdict: probe.Better, Frame: start, Reason: fmt.Sprintf("rows line up %d bytes apart", start.Stride)}
	}
	// A frame that was only cut short must not pass for a smaller one.
	if found := finding.Frame; finding.Verdict != probe.Better ||
		found.Stride != told.Stride && !slices.Contains(probe.Candidates(found, len(data)), found.Stride) {
		return probe.Finding{}
	}
	return finding
}
