package guide

import (
	"errors"
	"fmt"

	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
)

// steering is the mode that a session has chosen for a camera behind a graph.
type steering struct {
	// What v4l2src has been told.
	mode  v4l2.Mode
	label v4l2.Rate
	view  view
	// imposes says that the node is to get our format after v4l2src's, through setFormat.
	imposes   bool
	setFormat func() error
	// rate is the camera's.
	rate v4l2.Rate

	// next waits for v4l2src to stop streaming in the last mode.
	next *plan
	// isStale says that what v4l2src has been told is untrue, and wasStale that it
	// was at the last negotiation.
	isStale, wasStale bool
	hasNewRate        bool
	// outcome is what the sensor chose in place of a wrong guess, for the next negotiation.
	outcome *modes.Choice
}

func (st *steering) course() gstbridge.Course {
	course := gstbridge.Course{IsSteered: true, Imposes: st.imposes, HoldsCaps: st.next != nil || st.isStale, LacksRate: st.label == v4l2.Rate{Den: 1}}
	if st.view.shown != st.view.asked {
		course.MediaType, course.Format, course.Stride = st.view.shown.Name.MediaType, st.view.shown.Name.Format, st.mode.Stride
	}
	return course
}

func (st *steering) dropNext() {
	if st.next != nil {
		st.next.free()
		st.next = nil
	}
}

// isStillWanted reports whether the running stream can go on as it is.
func (st *steering) isStillWanted(current, wanted gstbridge.Caps) bool {
	if st.view.shown == st.view.asked {
		return overlap(current, wanted)
	}
	shown := gstbridge.NewCaps()
	defer shown.Unref()
	appendAs(shown, current.Structures(), st.view.shown.Name)
	return overlap(shown, wanted)
}

// chooseMode answers with one mode, since a sensor tells a mode's rate only when
// it is in it. It gives up the steering if the graph offers nothing.
func (s *session) chooseMode(source gstbridge.V4L2Source, wanted, answer gstbridge.Caps) error {
	st := s.steering
	st.dropNext()
	if st.wasStale, st.isStale = st.isStale, false; source.IsStreaming && !st.wasStale && st.isStillWanted(source.Current, wanted) {
		answer.AppendCopy(source.Current.Structures()[0])
		return st.take(st.view, source, !st.imposes)
	}
	if readersOf(source.Readers).permit(s.camera); !source.IsStreaming {
		s.host.controls.Prepare()
	}
	p, err := newPlan(s.camera, source, wanted, true)
	switch {
	case err == nil:
		st.next = &p
		return s.follow(p, source, wanted, answer)
	case source.IsStreaming && st.imposes && !errors.Is(err, errNodeChooses):
		return modes.Error(err) // v4l2src might go on, and nothing would correct it
	}
	s.steering, s.camera.MayConfigure = nil, false
	return err
}

// follow sets a plan's mode now, or leaves that to setNext if the camera is streaming.
func (s *session) follow(p plan, source gstbridge.V4L2Source, wanted, answer gstbridge.Caps) error {
	st := s.steering
	first, err := s.firstChoice(p, source, wanted)
	if err != nil {
		return err
	}
	before := st.label
	if source.IsStreaming {
		// This is a guess. If it proves wrong, v4l2src negotiates once more.
		guess := modes.Choice{Mode: first.Mode(), Rate: s.camera.Rate()}
		if st.outcome != nil && p.allows(st.outcome.Mode) {
			guess = *st.outcome
		}
		st.mode, st.label, st.outcome = guess.Mode, p.nearestRate(guess.Mode, guess.Rate), nil
	} else if err := s.set(p, p.allowed); err != nil {
		return err
	}
	st.hasNewRate = st.hasNewRate || source.IsStreaming && st.label != before
	if err := st.take(p.views[st.mode.Frame().Format], source, p.leavesAlone); err != nil {
		return err
	}
	rates := only(st.label)
	if st.label.Num == 0 && !st.imposes && p.leavesAlone {
		rates, st.label = anyRate, v4l2.Rate{} // v4l2src's own choice, as without us
	}
	p.appendAsked(answer, st.mode, rates)
	if !source.IsStreaming {
		st.dropNext()
	}
	return nil
}

// firstChoice finds what stands in the way, before anything is changed.
func (s *session) firstChoice(p plan, source gstbridge.V4L2Source, wanted gstbridge.Caps) (v4l2.Offer, error) {
	allowed := modes.Allowed(p.allowed, p.offers)
	if p.leavesAlone {
		allowed = p.offers
	}
	if len(allowed) == 0 {
		return v4l2.Offer{}, p.refusal(s.camera, source, wanted)
	}
	first := allowed[0]
	if err := obstacle(source, first.Format); err != nil && p.views[first.Format].isDisguised() {
		return first, err
	}
	if !s.camera.MayConfigure {
		if err := s.camera.Misfit(first); err != nil {
			return first, modes.Error(err)
		}
	}
	if p.views[first.Format].posesAsBayer() && !s.steering.view.posesAsBayer() {
		s.host.element.Inform("%v is mono, but downstream takes only Bayer, so its frames pass for that. "+
			"For a sharper picture, remove bayer2rgb and any video/x-bayer format", s.camera)
	}
	return first, nil
}

// take settles how the frames get through v4l2src.
func (st *steering) take(v view, source gstbridge.V4L2Source, leavesAlone bool) error {
	hindrance := obstacle(source, v.truth)
	if v.isDisguised() && hindrance != nil {
		return hindrance
	}
	// Even where v4l2src knows the format, it forgets the stride and the colour space that the graph needs.
	st.view, st.imposes = v, v.isDisguised() || !leavesAlone && hindrance == nil && v.asked.Name.MediaType == naming.Bayer
	return nil
}

// set sets the camera to the best of what is allowed.
func (s *session) set(p plan, allowed gstbridge.Caps) error {
	if p.leavesAlone {
		s.camera.MayConfigure = false
		allowed = gstbridge.ParseCaps(modes.Caps(p.offers))
		defer allowed.Unref()
	}
	choice, err := modes.Set(s.camera, p.offers, allowed, s.host.controls)
	if err != nil {
		return err
	}
	st := s.steering
	st.setFormat = s.camera.HoldFormat()
	st.mode, st.rate, st.label = choice.Mode, s.camera.Rate(), p.nearestRate(choice.Mode, choice.Rate)
	s.host.element.Infof("v4l2src is to capture %v from %v, stride %d, at %v", st.mode, s.camera, st.mode.Stride, st.label)
	if !p.leavesAlone {
		return nil
	}
	// One of the user's controls may have changed the order.
	if err := s.camera.Misfit(p.offers[0]); err != nil {
		return modes.Error(err)
	}
	return s.checkLabel(p.views[p.offers[0].Format])
}

// checkLabel is for a sensor that keeps its rate, whatever the caps ask for.
func (s *session) checkLabel(v view) error {
	st := s.steering
	switch {
	case st.rate.Num == 0 || st.label.IsNear(st.rate):
	case v.isDisguised():
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%v runs at %v frames a second, and configure-graph=false forbids changing that to %v. "+
			"Leave the rate open, or configure-graph on", s.camera, st.rate, st.label))
	case !s.camera.NodeKnowsRate():
		s.host.element.Inform("%v is left as it was set up, so it runs at %v frames a second though the caps say %v. "+
			"v4l2bayersrc would set the rate", s.camera, st.rate, st.label)
	}
	return nil
}

// setNext changes the mode of a camera that has just stopped streaming.
func (s *session) setNext() error {
	st := s.steering
	if st.next == nil {
		return nil
	}
	defer st.dropNext()
	promised, label := st.mode, st.label
	asPromised := gstbridge.ParseCaps(modes.Caps([]v4l2.Offer{offerOf(promised, anyRate)}))
	defer asPromised.Unref()
	allowed := st.next.allowed
	// A second guess is the first one's outcome, and a third would be no better.
	if st.wasStale {
		allowed = allowed.Intersect(asPromised)
		defer allowed.Unref()
	}
	err := s.set(*st.next, allowed)
	promised.Stride = st.mode.Stride
	wasGuessWrong := st.mode != promised || label.Num > 0 && st.label != label
	if st.isStale = err == nil && !st.wasStale && wasGuessWrong; st.isStale {
		st.outcome = &modes.Choice{Mode: st.mode, Rate: st.rate}
	}
	// Only another mode had the rate. v4l2src must start in the one that it knows, before it can be told.
	if st.isStale && st.mode != promised {
		err = s.set(*st.next, asPromised)
	}
	st.label = label
	return err
}
