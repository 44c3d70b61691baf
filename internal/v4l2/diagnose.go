package v4l2

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// Disagreement names the pads that disagree with the node's mode or with each
// other, and the commands that mend them. It is nil for a sound graph, or none.
func (c *Camera) Disagreement() error {
	format, err := c.format()
	if !c.isGraphDriven || err != nil {
		return nil
	}
	c.media.refreshLinks()
	faults := c.faults(c.modeOf(format))
	if len(faults) == 0 {
		return nil
	}
	last := "Check the result with media-ctl -d " + c.media.graph.Node + " -p"
	if !c.MayConfigure {
		last = "Or leave configure-graph on, which does that"
	}
	return unsuitable("the links and formats along the media graph disagree: %s. To mend that, run\n%s\n%s",
		strings.Join(faults, "; "), strings.Join(c.pipeline.Commands(c.goal), "\n"), last)
}

// explainStart explains why streaming did not start. Drivers differ in how they
// refuse a graph that is not set up.
func (c *Camera) explainStart(err error) error {
	if c.media != nil {
		if busy := c.checkIdle(false); busy != nil {
			return busy
		}
	}
	if !slices.ContainsFunc([]error{unix.EPIPE, unix.EINVAL, unix.ENOLINK, unix.ENOTCONN}, func(errno error) bool { return errors.Is(err, errno) }) {
		return c.explain("start", err)
	}
	if disagreement := c.Disagreement(); disagreement != nil {
		return unsuitable("cannot start %v (%v), because %v", c, err, disagreement)
	}
	return unsuitable("cannot start %v: %v. %s", c, err, c.StartAdvice())
}

// StartAdvice is for a driver that refuses to start, though we see no fault.
func (c *Camera) StartAdvice() string {
	const general = "That mostly means that a link in its media graph is off, or that the formats along it disagree"
	switch {
	case c.media != nil && len(c.sensorCodes()) == 0:
		return "The sensor has no raw format. Set its graph up with media-ctl, and read it with plain v4l2src"
	case c.media != nil:
		return fmt.Sprintf("%s, but those of %v look right. See the kernel's log (dmesg), and media-ctl -d %s -p",
			general, c.pipeline.Path, c.media.graph.Node)
	case c.graphFault != nil:
		return withAlternatives(fmt.Errorf("%s, and we could not set it up: %w", general, c.graphFault), c.path).Error()
	}
	return general + ": list them with media-ctl -p, and set each pad to this format and size with media-ctl -V"
}

// Silence is the warning for a stream that has started, and gives no frame.
func (c *Camera) Silence(waited time.Duration) error {
	text := fmt.Sprintf("no frame has come from %v in %v; still waiting, since the camera may be a triggered one. ", c, waited.Round(time.Second))
	var rivals []string
	if c.media != nil {
		c.media.refreshLinks()
		for _, node := range c.pipeline.Graph.Rivals(c.pipeline.Path) {
			rivals = append(rivals, fmt.Sprintf("%s (%s)", node.Node, node.Name))
		}
	}
	if len(rivals) == 0 {
		return errors.New(text + "If it is not, check its cable and the kernel's log (dmesg)")
	}
	text += "Some receivers wait until every linked node streams, and this path is also linked to " + strings.Join(rivals, ", ")
	if lines := c.pipeline.LinkCommands(); len(lines) > 0 {
		return fmt.Errorf("%s. Stop, run\n%s\nand start again", text, strings.Join(lines, "\n"))
	}
	return errors.New(text + ". Stream from there as well, with v4l2-ctl --stream-mmap")
}
