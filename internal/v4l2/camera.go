package v4l2

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"bayerunpack/internal/v4l2/graph"
)

// Camera is an open video node, with the sensor and the media graph behind it if
// it has those. Only Interrupt and SetControl may run beside its other methods.
type Camera struct {
	*device
	// MayConfigure allows changes to the graph's links and formats.
	MayConfigure bool

	// These are set where a graph leads from a sensor to the node.
	media    *media
	pipeline graph.Pipeline
	sensor   int // its descriptor, else -1
	// isGraphDriven is set where the formats are set pad by pad, and not by the node's driver.
	isGraphDriven bool
	// What the last SetMode aimed at, and the sensor's code after it.
	goal     graph.Goal
	sentCode graph.Code
	// graphFault says why a graph that may be there cannot be used.
	graphFault error
}

// Open opens a camera by the file of its video node, or by its sensor's name.
func Open(name string) (*Camera, error) {
	if _, err := os.Lstat(name); err != nil && !strings.Contains(name, "/") {
		return openSensor(name)
	}
	camera, err := openPath(name, "")
	if err != nil {
		return nil, withAlternatives(err, name)
	}
	return camera, nil
}

// openPath opens a node for the sensor of a name, or with none for the one that feeds it.
func openPath(path, sensor string) (*Camera, error) {
	d, err := openDevice(path)
	if err != nil {
		return nil, err
	}
	c := &Camera{device: d, sensor: -1, MayConfigure: true}
	number := deviceNumber(path)
	for _, file := range nodesLike("/dev/media[0-9]*") {
		m, err := openMedia(file)
		if err != nil {
			c.graphFault = err
			continue
		}
		at := slices.IndexFunc(m.graph.Entities, func(e *graph.Entity) bool { return deviceNumber(e.Node) == number })
		if at < 0 {
			m.close()
			continue
		}
		if c.graphFault = nil; !m.graph.IsPlain() {
			c.graphFault = c.join(m, m.graph.Entities[at], sensor)
		}
		if c.media == nil {
			m.close()
		}
		break
	}
	return c, nil
}

// join takes up the path to the camera's node in a graph.
func (c *Camera) join(m *media, node *graph.Entity, sensor string) error {
	m.readRoutes()
	path := m.graph.PathTo(node)
	if path != nil && sensor != "" && path.Sensor().Name != sensor {
		paths := m.graph.Paths()
		path = nil
		if at := slices.IndexFunc(paths, func(p graph.Path) bool { return p.Node() == node && p.Sensor().Name == sensor }); at >= 0 {
			path = paths[at]
		}
	}
	if path == nil {
		return fmt.Errorf("no sensor in %s leads to this node", m.graph.Node)
	}
	for _, port := range path.Ports() {
		if _, err := m.subdev(port.Entity); err != nil && port.Entity.Node != "" {
			return err
		}
	}
	c.media, c.pipeline = m, graph.Pipeline{Graph: m.graph, Path: path, Hardware: m}
	c.sensor, _ = m.subdev(path.Sensor())
	// A node's driver that sets the sensor itself makes the subdevices read-only.
	var can subdevCapability
	_ = ioctl(c.sensor, subdevQueryCap, &can) // a kernel that lacks this has none such
	c.isGraphDriven = can.capabilities&subdevIsReadOnly == 0 && len(c.sensorCodes()) > 0
	return nil
}

// Close closes the camera. Any Stream must have stopped.
func (c *Camera) Close() {
	if c.media != nil {
		c.media.close()
	}
	c.close()
}

// Sensor returns the sensor's name, or "" without a graph.
func (c *Camera) Sensor() string {
	if c.media == nil {
		return ""
	}
	return c.pipeline.Path.Sensor().Name
}

// IsGraphDriven reports whether the camera streams only in the mode that its
// graph is set to.
func (c *Camera) IsGraphDriven() bool { return c.isGraphDriven }

// Number returns the node's device number.
func (c *Camera) Number() uint64 { return deviceNumber(c.path) }

func (c *Camera) String() string {
	if c.media == nil {
		return c.path
	}
	return fmt.Sprintf("%s (%s)", c.path, c.Sensor())
}
