package parse

import (
	"fmt"
	"slices"

	"bayerunpack/internal/header"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// keepEveryBit deepens a depth that the user left open, before a frame would lose
// bits by it. Neither the first frames nor a header can vouch for the later ones.
func (c *cutter) keepEveryBit(rows []byte) {
	frame := c.part.Frame
	frame.Offset = 0
	if !c.told.allowsDeeper(frame.Format) {
		return
	}
	wider, isWider := probe.Wider(frame, rows)
	if !isWider {
		return
	}
	c.part.Frame.Format = wider
	if !c.hadFrame {
		c.bus.Inform("the first frame has samples of over %d bits. Found: format=%v", frame.Format.Depth, wider)
		return
	}
	c.bus.Warn(fmt.Errorf("the first %d frames went out as %v, but the next has samples of over %d bits, so the caps change and no bit is lost. "+
		"Set format=%v to have all frames alike", c.next, frame.Format, frame.Format.Depth, wider))
}

func (t told) allowsDeeper(format unpack.Format) bool {
	return len(t.Formats) == 0 || slices.ContainsFunc(t.Formats, func(f unpack.Format) bool {
		return f.Packing == format.Packing && f.Depth > format.Depth
	})
}

// levels returns the header's, on the scale of the depth that is in use.
func (o opening) levels() header.Levels {
	levels, format := o.header.Levels, o.Frame.Format
	if levels.White == 0 || !header.IsWords(format) || format.Packing != o.header.Formats[0].Packing {
		return levels
	}
	if extra := format.Depth - o.header.Formats[0].Depth; extra > 0 {
		levels.Black, levels.White = levels.Black>>extra, max(levels.White>>extra, levels.Black>>extra+1)
	}
	return levels
}
