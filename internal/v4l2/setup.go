package v4l2

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
)

// SetMode sets the camera to an offer's least size, and returns the mode with its
// stride. A graph that fits it is left as it is. The Bayer order is the one that
// the sensor has after its flips, which some drivers do not foretell.
func (c *Camera) SetMode(offer Offer) (Mode, error) {
	before, restoreTiming := c.scan(), c.rememberControls(timingControls...)
	offer, err := c.setFlips(offer)
	if err != nil {
		return Mode{}, err
	}
	mode, err := c.setFormats(offer)
	switch {
	case err != nil || c.media == nil:
	case c.scan() == before:
		// The format may have been set again for its order alone.
		restoreTiming()
	default:
		c.resetLineLength()
	}
	return mode, err
}

func (c *Camera) setFormats(offer Offer) (Mode, error) {
	wanted := offer.Mode()
	var output graph.Format
	if c.isGraphDriven {
		if err := c.setGraph(offer); err != nil {
			return Mode{}, err
		}
		sensor, _ := c.sensorFormat()
		c.sentCode = sensor.Code
		output, _ = c.pipeline.Output()
	}
	mode, err := c.setMode(wanted, output.ColourSpace)
	if err != nil {
		return mode, c.explain("set "+wanted.String()+" on", err)
	}
	if !mode.isLike(wanted) {
		return mode, unsuitable("%s cannot deliver %v: the nearest is %v. Ask for that, or leave the size open", c.path, wanted, mode)
	}
	return mode, nil
}

func (c *Camera) setGraph(offer Offer) error {
	wanted := offer.Mode()
	sensor, _ := c.media.Format(c.sensorPort())
	sensor.Code, sensor.Width, sensor.Height = offer.sensorCode, wanted.Width, wanted.Height
	c.goal = graph.Goal{Sensor: sensor, Output: offer.outputCode}
	if c.media.refreshLinks(); !c.MayConfigure {
		return nil
	}
	if len(c.faults(wanted)) == 0 {
		c.pipeline.UnlinkStranded()
		return nil
	}
	// Many a sensor takes a new format in the middle of another program's stream.
	if err := c.checkIdle(true); err != nil {
		return err
	}
	commands := strings.Join(c.pipeline.Commands(c.goal), "\n")
	switch err := c.pipeline.SetUp(c.goal); {
	case errors.Is(err, unix.EBUSY):
		return fmt.Errorf("cannot set up %v, since another program is streaming through its graph: %w. Stop that program", c, err)
	case err != nil:
		return unsuitable("cannot set up %v for %v: %v. Ask for another format or size, or set the graph by hand, starting from\n%s\n"+
			"The command media-ctl -d %s -p shows all of it", c, wanted, err, commands, c.media.graph.Node)
	}
	return nil
}

// faults describes all that keeps the graph from feeding the node in a mode.
func (c *Camera) faults(mode Mode) []string {
	faults := c.pipeline.Faults()
	told, _ := c.media.Format(c.sensorPort())
	if sent, _ := c.sensorFormat(); sent.Code != told.Code {
		faults = append(faults, fmt.Sprintf("%v is set to %v but its flips make %v", c.sensorPort(), told, sent.Code))
	}
	output, err := c.pipeline.Output()
	if err == nil && (output.Width != mode.Width || output.Height != mode.Height || !slices.Contains(c.rawFourCCsFor(output.Code), mode.FourCC)) {
		faults = append(faults, fmt.Sprintf("%v sends %v but %s takes %v", c.pipeline.Path.Output(), output, c.path, mode))
	}
	return faults
}

// IsIn reports whether the node, and the graph that feeds it, are in a mode.
func (c *Camera) IsIn(mode Mode) bool {
	format, err := c.format()
	if err != nil || !c.modeOf(format).isLike(mode) {
		return false
	}
	if !c.isGraphDriven {
		return true
	}
	sensor, err := c.sensorFormat()
	return err == nil && sensor.Code == c.sentCode
}

// CheckIdle returns an error if another program is streaming through the path of
// a camera that we may configure.
func (c *Camera) CheckIdle() error {
	if !c.isGraphDriven || !c.MayConfigure {
		return nil
	}
	return c.checkIdle(false)
}

// checkIdle minds a reader of embedded data only when the graph must change:
// otherwise that is a partner, which waits for us to start.
func (c *Camera) checkIdle(mindsMetadata bool) error {
	path := c.pipeline.Path
	for _, node := range append([]*graph.Entity{path.Node()}, c.pipeline.Graph.Sharers(path)...) {
		// Some drivers allow only one descriptor.
		if node == path.Node() && hasBuffers(c.fd, true) || node != path.Node() && isStreaming(node.Node, mindsMetadata) {
			return marked(unix.EBUSY, "%v is busy: another program is streaming through its path, from %s. Find it with fuser %[2]s, and stop it",
				c, node.Node)
		}
	}
	return nil
}
