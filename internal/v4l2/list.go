package v4l2

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
)

// Listing is a raw camera that was found.
type Listing struct {
	// Sensor and Route are empty without a graph.
	Sensor, Route, Node string
	// Name is what Open takes for this camera, and for no other.
	Name        string
	Offers      []Offer
	HasExposure bool
}

// List returns each sensor with its likeliest node, then the raw video nodes that
// have no sensor, then test generators; and what could not be opened. It changes nothing.
func List() (cameras []Listing, failures []error) {
	// A receiver may have several nodes for one sensor.
	inGraph := map[string]bool{}
	for _, file := range nodesLike("/dev/media[0-9]*") {
		g, err := readGraph(file)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		found, err := camerasOf(g)
		if cameras = append(cameras, found...); err != nil {
			failures = append(failures, err)
		}
		for _, entity := range g.Entities {
			inGraph[entity.Node] = !g.IsPlain()
		}
	}
	for _, file := range nodesLike("/dev/video[0-9]*") {
		if info, err := os.Lstat(file); inGraph[file] || err != nil || info.Mode()&os.ModeSymlink != 0 {
			continue
		}
		if listing, err := describe(file, ""); err == nil {
			cameras = append(cameras, listing)
		} else if errors.Is(err, fs.ErrPermission) {
			failures = append(failures, err)
		}
	}
	cameras = last(cameras, func(camera Listing) bool { return generatorName.MatchString(camera.Sensor) })
	for i, camera := range cameras {
		cameras[i].Name = shortestName(camera, cameras)
	}
	return cameras, failures
}

// readGraph returns a media device's graph with its routes, and leaves nothing open.
func readGraph(file string) (*graph.Graph, error) {
	m, err := openMedia(file)
	if err != nil {
		return nil, err
	}
	defer m.close()
	m.readRoutes()
	return m.graph, nil
}

// camerasOf returns a graph's raw sensors, and any refusal of access.
func camerasOf(g *graph.Graph) (cameras []Listing, denial error) {
	paths := g.Paths()
	for _, sensor := range g.Entities {
		tried := map[*graph.Entity]bool{}
		for _, path := range paths {
			if path.Sensor() != sensor || tried[path.Node()] {
				continue
			}
			tried[path.Node()] = true
			listing, err := describe(path.Node().Node, sensor.Name)
			if err == nil {
				cameras = append(cameras, listing)
				break
			} else if errors.Is(err, fs.ErrPermission) {
				denial = err
			}
		}
	}
	return cameras, denial
}

func describe(path, sensor string) (Listing, error) {
	c, err := openPath(path, sensor)
	if err != nil {
		return Listing{}, err
	}
	defer c.Close()
	if sensor != "" && (c.media == nil || len(c.sensorCodes()) == 0) {
		return Listing{}, cmp.Or(c.graphFault, ErrNotRaw)
	}
	listing := Listing{Sensor: c.Sensor(), Node: path, HasExposure: c.exposureControl() != nil}
	if c.media != nil {
		listing.Route = c.pipeline.Path.String()
	}
	listing.Offers, err = c.offers()
	return listing, err
}

// named returns the cameras whose sensor has a name: whole, else as some of its
// words, as imx219 is of "imx219 10-0010".
func named(cameras []Listing, name string) []Listing {
	wanted := "_" + controlName(name) + "_"
	var whole, partly []Listing
	for _, camera := range cameras {
		switch full := "_" + controlName(camera.Sensor) + "_"; {
		case camera.Sensor == "":
		case full == wanted:
			whole = append(whole, camera)
		case strings.Contains(full, wanted):
			partly = append(partly, camera)
		}
	}
	if len(whole) > 0 {
		return whole
	}
	return partly
}

// shortestName prefers the sensor's model, and then its name without spaces,
// which needs no quotes.
func shortestName(camera Listing, all []Listing) string {
	model, _, _ := strings.Cut(camera.Sensor, " ")
	for _, name := range []string{model, controlName(camera.Sensor)} {
		if len(named(all, name)) == 1 && camera.Sensor != "" {
			return name
		}
	}
	return camera.Node
}

func openSensor(name string) (*Camera, error) {
	cameras, failures := List()
	switch matches := named(cameras, name); {
	case len(matches) == 1:
		return openPath(matches[0].Node, matches[0].Sensor)
	case len(matches) > 1:
		return nil, unsuitable("several sensors are called %s. Give one of: %s", name, summary(matches))
	case len(failures) > 0:
		return nil, fmt.Errorf("found no sensor called %q: %w. Add this user to the group that owns the node, usually video, and log in again",
			name, failures[0])
	}
	if why := whyUnlisted(name); why != "" {
		return nil, unsuitable("%s. The raw cameras are: %s", why, cmp.Or(summary(cameras), "none"))
	}
	return nil, marked(unix.ENOENT, "there is no file and no sensor called %q. The raw cameras are: %s", name, cmp.Or(summary(cameras), "none"))
}

// whyUnlisted explains a sensor that is in a graph, and yet is no raw camera.
func whyUnlisted(name string) string {
	for _, file := range nodesLike("/dev/media[0-9]*") {
		g, err := readGraph(file)
		if err != nil {
			continue
		}
		for _, entity := range g.Entities {
			switch {
			case entity.Kind != graph.Sensor || len(named([]Listing{{Sensor: entity.Name}}, name)) == 0:
			case slices.ContainsFunc(g.Paths(), func(path graph.Path) bool { return path.Sensor() == entity }):
				return fmt.Sprintf("no video node takes a raw format from the sensor %q", entity.Name)
			default:
				return fmt.Sprintf("no links and active routes lead from the sensor %q to a video node. "+
					"media-ctl -d %s -p shows them, and its -R sets a route", entity.Name, file)
			}
		}
	}
	return ""
}

func summary(cameras []Listing) string {
	var texts []string
	for _, camera := range cameras {
		if camera.Sensor == "" {
			texts = append(texts, "device="+camera.Name)
		} else {
			texts = append(texts, fmt.Sprintf("device=%s (%s on %s)", camera.Name, camera.Sensor, camera.Node))
		}
	}
	return strings.Join(texts, ", ")
}

// withAlternatives names the other cameras, after an error that says that a node is the wrong one.
func withAlternatives(err error, path string) error {
	if errors.Is(err, fs.ErrPermission) {
		return err
	}
	cameras, _ := List()
	cameras = slices.DeleteFunc(cameras, func(camera Listing) bool { return deviceNumber(camera.Node) == deviceNumber(path) })
	if len(cameras) == 0 {
		return err
	}
	return fmt.Errorf("%w. These are raw cameras: %s; v4l2packed --list shows their modes", err, summary(cameras))
}
