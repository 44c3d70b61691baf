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
	Name   string
	Offers []Offer
}

// List returns each sensor with its likeliest node, then the raw video nodes that
// have no sensor, and what could not be opened. It changes nothing.
func List() (cameras []Listing, failures []error) {
	inGraph := map[string]bool{}
	for _, file := range nodesLike("/dev/media[0-9]*") {
		m, err := openMedia(file)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		m.readRoutes()
		paths := m.graph.Paths()
		m.close()
		tried := map[[2]*graph.Entity]bool{}
		for _, sensor := range m.graph.Entities {
			isFound := false
			for _, path := range paths {
				if ends := [2]*graph.Entity{sensor, path.Node()}; path.Sensor() == sensor && !isFound && !tried[ends] {
					tried[ends] = true
					if listing, err := describe(path.Node().Node, sensor.Name); err == nil && listing.Sensor != "" {
						cameras, isFound = append(cameras, listing), true
					}
				}
			}
			// A receiver has a node for each port, whether or not a sensor is on it.
			for _, entity := range m.graph.Entities {
				inGraph[entity.Node] = inGraph[entity.Node] || isFound
			}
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
	for i, camera := range cameras {
		cameras[i].Name = shortestName(camera, cameras)
	}
	return cameras, failures
}

func describe(path, sensor string) (Listing, error) {
	c, err := openPath(path, sensor)
	if err != nil {
		return Listing{}, err
	}
	defer c.Close()
	listing := Listing{Sensor: c.Sensor(), Node: path}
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
	return nil, marked(unix.ENOENT, "there is no file and no sensor called %q. The raw cameras are: %s", name, cmp.Or(summary(cameras), "none"))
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
