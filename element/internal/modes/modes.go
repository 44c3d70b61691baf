// Package modes chooses a camera's mode and rate from caps, and sets them.
// v4l2bayersrc and the converting elements share it.
package modes

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"

	"bayerunpack/element/internal/controls"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/internal/v4l2"
)

// ErrNoneAllowed is for caps that allow none of a camera's offers.
var ErrNoneAllowed = errors.New("downstream takes none of the camera's formats")

// Choice is what a camera has been set to.
type Choice struct {
	Mode v4l2.Mode
	Rate v4l2.Rate
	// Caps are fixed, and among those allowed.
	Caps string
	// Undo puts the camera and its controls back, for a stream that does not start.
	Undo func()
}

// Set tries the allowed modes in turn, since a sensor shows which rates a mode
// has only when it is in it. If it fails, the camera is as it was.
func Set(camera *v4l2.Camera, offers []v4l2.Offer, allowed gstbridge.Caps, unit *controls.Unit) (Choice, error) {
	modes := Allowed(allowed, offers)
	if len(modes) == 0 {
		unit.Undo()
		return Choice{}, ErrNoneAllowed
	}
	if err := camera.CheckFree(); err != nil {
		return Choice{}, Error(err)
	}
	if camera.IsGraphDriven() && !camera.MayConfigure {
		modes = modes[:1]
	}
	unit.Begin()
	var first error
	for _, offer := range modes {
		choice, mayGoOn, err := try(camera, offer, allowed, unit)
		if err == nil {
			unit.Settle()
			choice.Undo = unit.Undo
			return choice, nil
		}
		if first = cmp.Or(first, err); !mayGoOn {
			break
		}
	}
	unit.Undo()
	return Choice{}, first
}

func try(camera *v4l2.Camera, offer v4l2.Offer, allowed gstbridge.Caps, unit *controls.Unit) (choice Choice, isOnlyRate bool, err error) {
	mode, err := camera.SetMode(offer)
	if err != nil {
		return choice, false, Error(err)
	}
	unit.Prepare()
	wanted := nearestRate(allowed, mode, camera.Rate())
	actual := camera.SetRate(wanted)
	caps := firstCommon(frameCaps(mode, actual), allowed)
	if caps == "" && wanted.Num <= 0 { // 0/1 claims nothing
		caps = firstCommon(frameCaps(mode, wanted), allowed)
	}
	switch {
	case caps != "":
		return Choice{Mode: mode, Rate: actual, Caps: caps}, false, nil
	case wanted.Num > 0 && wanted != actual:
		return choice, true, gstbridge.BadSettings.Wrap(fmt.Errorf("%v cannot run at %v frames a second as %s: the nearest is %v. "+
			"Ask for that, leave the rate open, or add videorate", camera, wanted, probe.Describe(mode.Frame()), actual))
	}
	return choice, false, gstbridge.BadSettings.Wrap(fmt.Errorf("downstream refuses %s. Loosen its caps", frameCaps(mode, actual)))
}

// Describe lists offers for a message, with what is known of their rates.
func Describe(offers []v4l2.Offer) string {
	text := strings.Join(v4l2.Describe(offers), "; ")
	switch first := offers[0].Rates; {
	case first[0].Most.Num == 0:
		text += ". The camera can neither tell nor set its frame rate, so leave that open, or add videorate"
	case first[0].Least.Num > 0:
		text += fmt.Sprintf(". As %v, its frame rate is %s", offers[0].Mode(), ratesText(first))
	}
	return text
}

// Error gives a camera's error the kind that it is posted with.
func Error(err error) error {
	kind := gstbridge.ReadFailed
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENODEV):
		kind = gstbridge.NotFound
	case errors.Is(err, fs.ErrPermission):
		kind = gstbridge.NotAuthorized
	case errors.Is(err, syscall.EBUSY):
		kind = gstbridge.Busy
	case errors.Is(err, v4l2.ErrUnsuitable):
		kind = gstbridge.BadSettings
	}
	return kind.Wrap(err)
}
