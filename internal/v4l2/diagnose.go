package v4l2

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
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
	text := fmt.Sprintf("no frame has come from %v in %v; still waiting, since the camera may be a triggered one. "+
		"If it is not, check its cable and the kernel's log (dmesg)", c, waited.Round(time.Second))
	if c.media == nil {
		return errors.New(text)
	}
	c.media.refreshLinks()
	var switched []string
	for _, node := range c.pipeline.Graph.Rivals(c.pipeline.Path) {
		if c.pipeline.CanUnlink(node) {
			switched = append(switched, fmt.Sprintf("%s (%s)", node.Node, node.Name))
		} else {
			text += ". " + fixedRivalAdvice(node)
		}
	}
	if len(switched) > 0 {
		text += fmt.Sprintf(". Also, some receivers wait until every linked node streams, and this one is linked to %s. Stop, run\n%s\nand start again",
			strings.Join(switched, ", "), strings.Join(c.pipeline.LinkCommands(), "\n"))
	}
	return errors.New(text)
}

// fixedRivalAdvice is for a node that cannot be unlinked. Raspberry Pi's own
// unicam waits for its embedded-data node while that is merely open.
func fixedRivalAdvice(node *graph.Entity) string {
	text := fmt.Sprintf("Also, some receivers wait for %s (%s) for as long as any program holds it open", node.Node, node.Name)
	if holders := holdersOf(node.Node); len(holders) > 0 {
		return fmt.Sprintf("%s, as %s does: stop that, and start again", text, strings.Join(holders, " and "))
	}
	return fmt.Sprintf("%s: look for one with sudo fuser %s, and stop it", text, node.Node)
}

// holdersOf names the processes that have a file open, of those that we may see.
func holdersOf(file string) (holders []string) {
	descriptors, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	for _, descriptor := range descriptors {
		if target, err := os.Readlink(descriptor); err != nil || target != file {
			continue
		}
		process := filepath.Dir(filepath.Dir(descriptor))
		name, _ := os.ReadFile(process + "/comm")
		holders = append(holders, fmt.Sprintf("%s (process %s)", bytes.TrimSpace(name), filepath.Base(process)))
	}
	return slices.Compact(holders)
}
