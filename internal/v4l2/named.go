package v4l2

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// ErrCutShort marks a control that took another value than it was given.
var ErrCutShort = errors.New("cut short")

// Controls are those of a camera's node, sensor and lens, by the names that
// v4l2-ctl prints. They can be put back as they were.
type Controls struct {
	camera *Camera
	// The lens is opened only when it is needed, since that powers it. It parks when closed.
	lens    int
	changes []change
}

// change is a control, and the value that it had.
type change struct {
	control *Control
	before  int64
}

// Controls returns the camera's, to be closed before it.
func (c *Camera) Controls() *Controls { return &Controls{camera: c, lens: -1} }

// Close lets the lens go.
func (n *Controls) Close() {
	if n.lens >= 0 {
		_ = unix.Close(n.lens)
		n.lens = -1
	}
}

// controlsOf lists those that are in use on a descriptor.
func controlsOf(fd int) iter.Seq[*Control] {
	return func(yield func(*Control) bool) {
		var entry controlEntry
		for range maxEntries {
			if entry.id |= nextControl; ioctl(fd, vidiocQueryControl, &entry) != nil {
				return
			}
			if entry.kind != controlTypeClass && entry.flags&controlIsDisabled == 0 && !yield(controlOf(fd, entry)) {
				return
			}
		}
	}
}

// find looks on the node, then the sensor, then the lens.
func (n *Controls) find(name string) (*Control, error) {
	var known []string
	search := func(fd int) *Control {
		for control := range controlsOf(fd) {
			if control.name == controlName(name) {
				return control
			} else if !slices.Contains(known, control.name) {
				known = append(known, control.name)
			}
		}
		return nil
	}
	if control := cmp.Or(search(n.camera.fd), search(n.camera.sensor)); control != nil {
		return control, nil
	}
	lensErr := n.openLens()
	if control := search(n.lens); control != nil {
		return control, nil
	}
	err := fmt.Errorf("%v has no control %s; it has: %s", n.camera, name, cmp.Or(strings.Join(known, ", "), "none"))
	if lensErr != nil {
		err = fmt.Errorf("%w. It has a lens too, but we %w", err, lensErr)
	}
	return nil, err
}

func (n *Controls) openLens() (err error) {
	if n.lens >= 0 {
		return nil
	}
	if path := n.camera.lensNode(); path != "" {
		if n.lens, err = openNode(path); err != nil {
			return (&device{path: path}).explain("open", err)
		}
	}
	return nil
}

// SetsRate reports whether a control is one of those that make the frame rate.
// They set the exposure's limit, so they belong first.
func SetsRate(name string) bool {
	return slices.Contains([]string{"vertical_blanking", "horizontal_blanking", "frame_rate"}, controlName(name))
}

// IsAction reports whether a control does something each time that it is set, as
// a step of the lens does. That cannot be undone.
func (n *Controls) IsAction(name string) bool {
	control, err := n.find(name)
	return err == nil && control.flags&controlIsWriteOnly != 0
}

// Set sets a control from the text of its value.
func (n *Controls) Set(name, value string) error {
	control, err := n.find(name)
	if err != nil {
		return err
	}
	number, err := parseValue(value)
	taken := number
	switch {
	case control.flags&controlIsReadOnly != 0:
		return fmt.Errorf("%v only tells its %s, which cannot be set", n.camera, name)
	case control.kind == controlTypeString:
		err = control.setText(value)
	case err != nil:
		return fmt.Errorf("%s takes a whole number, not %q", name, value)
	default:
		if slices.Contains([]uint32{idTegraGain, idTegraExposure, idTegraRate}, control.id) {
			n.camera.takeTegraControls()
		}
		taken, err = n.set(control, number)
	}
	if errors.Is(err, unix.EBUSY) {
		// A sensor locks its flips while it streams, even against the value that they have.
		if held, _ := control.Get(); held == number {
			return nil
		}
		return fmt.Errorf("%v cannot change %s while it streams. Restart the pipeline for that", n.camera, name)
	}
	if err != nil {
		return fmt.Errorf("%v refuses %s=%s: %w. Its range is %d to %d", n.camera, name, value, err, control.Least, control.Most)
	}
	return n.compare(control, number, taken)
}

// Check returns what Set would of a control that is not to be set again.
func (n *Controls) Check(name, value string) error {
	control, err := n.find(name)
	if err != nil {
		return err
	}
	number, parseErr := parseValue(value)
	held, getErr := control.Get()
	if parseErr != nil || getErr != nil || control.flags&controlIsReadOnly != 0 {
		return n.Set(name, value) // which refuses
	}
	return n.compare(control, number, held)
}

func parseValue(text string) (int64, error) {
	return strconv.ParseInt(cmp.Or(map[string]string{"true": "1", "false": "0"}[text], text), 10, 64)
}

func (n *Controls) set(control *Control, value int64) (taken int64, err error) {
	isKnown := slices.ContainsFunc(n.changes, func(c change) bool { return c.control.fd == control.fd && c.control.id == control.id })
	if before, err := control.Get(); err == nil && !isKnown {
		n.changes = append(n.changes, change{control, before})
	}
	return control.set(value)
}

// compare says what limits a control that has not taken the value wanted.
func (n *Controls) compare(control *Control, wanted, taken int64) error {
	if taken == wanted || control.flags&controlIsWriteOnly != 0 {
		return nil
	}
	limit := "its driver chose that"
	switch isInRange := wanted >= control.Least && wanted <= control.Most; {
	case wanted > control.Most && n.camera.isHeldByFrame(control):
		limit = fmt.Sprintf("no more fits in a frame at %v frames a second. For a longer exposure, ask for a lower framerate in the caps", n.camera.Rate())
	case !isInRange:
		limit = fmt.Sprintf("its range is %d to %d", control.Least, control.Most)
	case (wanted-taken) < control.Step && (taken-wanted) < control.Step:
		limit = fmt.Sprintf("it goes from %d in steps of %d", control.Least, control.Step)
	case SetsRate(control.name):
		limit = "the framerate in the caps comes first. Give only one of them"
	}
	return marked(ErrCutShort, "%v took %s=%d, not %d: %s", n.camera, control.name, taken, wanted, limit)
}

// Keep forgets the values that the controls had.
func (n *Controls) Keep() { n.changes = nil }

// Undo puts back every control that was set since Keep.
func (n *Controls) Undo() {
	// Twice, since one control may limit another.
	for _, change := range slices.Repeat(n.changes, 2) {
		_, _ = change.control.set(change.before)
	}
	n.changes = nil
}

// CheckFree returns an error if another program has the camera, so that no
// stream of ours can start.
func (c *Camera) CheckFree() error {
	if err := c.CheckIdle(); err != nil || !c.isNodeTaken() {
		return err
	}
	return c.explain("use", unix.EBUSY)
}

// IsInUse reports whether a control would reach into a stream, whoever's it is.
func (c *Camera) IsInUse() bool {
	return c.isNodeTaken() || c.media != nil && c.checkIdle(false) != nil
}

func (c *Camera) isNodeTaken() bool {
	if hasBuffers(c.fd, true) {
		return true
	}
	// Some drivers show buffers only to their owner.
	_, err := c.requestBuffers(supply{memory: DriverMemory}, 0)
	return errors.Is(err, unix.EBUSY)
}
