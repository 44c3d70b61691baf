package v4l2

import (
	"runtime"
	"strings"

	"golang.org/x/sys/unix"
)

// Borrow returns the camera of a descriptor through which its owner will capture.
// It shares the open file, since some drivers allow only one.
func Borrow(fd int, path string) (*Camera, error) {
	own, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	d, err := deviceOn(own, path)
	if err != nil {
		return nil, err
	}
	return onDevice(d, ""), nil
}

// NeedsGraph reports whether the node says that it delivers only what a media graph sends it.
func (c *Camera) NeedsGraph() bool { return c.capabilities&isMediaControlled != 0 }

// Mode asks the node for its mode.
func (c *Camera) Mode() (Mode, error) {
	format, err := c.format()
	if err != nil {
		return Mode{}, c.explain("read the format of", err)
	}
	return c.modeOf(format), nil
}

// HoldFormat returns a function that gives the node all of its present format
// again, with its stride and its colour space.
func (c *Camera) HoldFormat() (setAgain func() error) {
	held, heldErr := c.format()
	return func() error {
		if now, err := c.format(); heldErr != nil || err == nil && now == held {
			return heldErr
		}
		again := held
		return ioctl(c.fd, vidiocSetFormat, &again)
	}
}

// Misfit says why the graph does not feed an offer as it stands, or is nil. It changes nothing.
func (c *Camera) Misfit(offer Offer) error {
	mayConfigure := c.MayConfigure
	c.MayConfigure = false
	_ = c.setGraph(offer) // only takes aim
	c.MayConfigure = mayConfigure
	faults := c.faults(offer.Mode())
	if len(faults) == 0 {
		return nil
	}
	return unsuitable("the media graph of %v does not fit %v: %s. To mend that, run\n%s\nOr leave configure-graph on, which does that",
		c, offer.Mode(), strings.Join(faults, "; "), strings.Join(c.pipeline.Commands(c.goal), "\n"))
}

// HasQueued reports whether the driver has at least so many buffers, full or empty.
func (c *Camera) HasQueued(least int) bool {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	planes := addressOf(&pinner, new(plane))
	for index := uint32(0); least > 0 && index < maxEntries; index++ {
		b := buffer{index: index, bufferType: c.bufferType, place: planes, length: 1}
		if ioctl(c.fd, vidiocQueryBuffer, &b) != nil {
			break
		}
		if b.flags&(bufferIsQueued|bufferIsDone) != 0 {
			least--
		}
	}
	return least <= 0
}
