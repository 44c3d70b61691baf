package guide

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"

	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

const otherRoutes = "Put v4l2packed in front of the command, or use v4l2bayersrc in place of v4l2src"

// isUnderLauncher reports whether v4l2packed's library stands between v4l2src and
// its device. It then has the say in the mode.
var isUnderLauncher = sync.OnceValue(func() bool {
	mapped, _ := os.ReadFile("/proc/self/maps")
	return bytes.Contains(mapped, []byte("/libv4l2packed")) || strings.Contains(os.Getenv("LD_PRELOAD"), "libv4l2packed")
})

// obstacle says why a format cannot go through a source under another name.
func obstacle(source gstbridge.V4L2Source, truth unpack.Format) error {
	switch {
	case source.Stranger != "":
		return gstbridge.BadSettings.Wrap(fmt.Errorf("the %s on another branch of the tee would read the camera's %v frames as 8-bit ones. "+
			"Put the tee after this element, as you must with v4l2packed or v4l2bayersrc too", source.Stranger, truth))
	case !slices.Contains([]string{"auto", "mmap", "dmabuf"}, source.IOMode):
		return gstbridge.BadSettings.Wrap(fmt.Errorf("with io-mode=%s, v4l2src cannot be led to capture %v. Remove io-mode. Or: %s",
			source.IOMode, truth, otherRoutes))
	}
	return nil
}

func unknownFormats(camera *v4l2.Camera, offers []v4l2.Offer) error {
	return gstbridge.BadSettings.Wrap(fmt.Errorf("%v has only packed or deep formats, of which this v4l2src knows none: %s. %s",
		camera, strings.Join(v4l2.Describe(offers), "; "), otherRoutes))
}

func didNotTake(camera *v4l2.Camera, wanted v4l2.Mode, how string) error {
	return gstbridge.BadSettings.Wrap(fmt.Errorf("the true format of %v, %v, did not take through this v4l2src: %s. %s",
		camera, wanted, how, otherRoutes))
}

// cameraError keeps a user from trying the other routes in vain.
func cameraError(err error) error {
	if errors.Is(err, syscall.EBUSY) || errors.Is(err, fs.ErrPermission) {
		return modes.Error(fmt.Errorf("%w. Neither v4l2packed nor v4l2bayersrc can do without that", err))
	}
	return err
}

// graphFault is the error for a camera whose graph we cannot use, or nil.
func graphFault(camera *v4l2.Camera) error {
	switch err := camera.GraphFault(); {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrPermission):
		return cameraError(fmt.Errorf("cannot set up the media graph of %v: %w. "+
			"Add this user to the group that owns that node, usually video, and log in again", camera, err))
	}
	return gstbridge.BadSettings.Wrap(fmt.Errorf("the v4l2src upstream cannot start %v. %s", camera, camera.StartAdvice()))
}
