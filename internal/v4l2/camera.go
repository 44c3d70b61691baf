package v4l2

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
)

// Camera is an open video node, with the sensor and the media graph behind it if
// it has those. Only Interrupt, ExpectControl, and its controls while the mode
// stays, may run beside its other methods.
type Camera struct {
	*device
	// MayConfigure allows changes to the graph's links and formats.
	MayConfigure bool
	// AutoFlip lets SetMode turn a sensor upright that is mounted upside down.
	AutoFlip bool
	expected sync.Map // the values of the user's controls, by name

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

// DefaultNode is the video node of a program that names none.
const DefaultNode = "/dev/video0"

// Open opens a camera by the file of its video node, or by its sensor's name.
// With no name it takes DefaultNode, or the first of List if that is no raw camera.
func Open(name string) (*Camera, error) {
	if name == "" {
		return openDefault()
	}
	if _, err := os.Lstat(name); err != nil && !strings.Contains(name, "/") {
		return openSensor(name)
	}
	camera, err := openPath(name, "")
	if err != nil {
		return nil, withAlternatives(err, name)
	}
	return camera, nil
}

func openDefault() (*Camera, error) {
	if c, err := openPath(DefaultNode, ""); err == nil {
		if c.isRawCamera() {
			return c, nil
		}
		c.Close()
	} else if errors.Is(err, fs.ErrPermission) || errors.Is(err, unix.EBUSY) {
		return nil, err
	}
	if cameras, _ := List(); len(cameras) > 0 {
		return openPath(cameras[0].Node, cameras[0].Sensor)
	}
	return Open(DefaultNode)
}

func (c *Camera) isRawCamera() bool {
	if errors.Is(c.graphFault, ErrNoSensor) {
		return false
	}
	_, err := c.offers()
	return err == nil
}

// openPath opens a node for the sensor of a name, or with none for the one that feeds it.
func openPath(path, sensor string) (*Camera, error) {
	d, err := openDevice(path)
	if err != nil {
		return nil, err
	}
	return onDevice(d, sensor), nil
}

// onDevice finds the graph and the sensor behind an open node.
func onDevice(d *device, sensor string) *Camera {
	c := &Camera{device: d, sensor: -1, MayConfigure: true, AutoFlip: true}
	number := deviceNumber(d.path)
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
	return c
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
		return marked(ErrNoSensor, "no sensor in %s leads to this node", m.graph.Node)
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

// GraphFault says why a media graph that the node may have cannot be used, or is nil.
func (c *Camera) GraphFault() error { return c.graphFault }

// Number returns the node's device number.
func (c *Camera) Number() uint64 { return deviceNumber(c.path) }

func (c *Camera) String() string {
	if c.media == nil {
		return c.path
	}
	return fmt.Sprintf("%s (%s)", c.path, c.Sensor())
}
