package guide

import (
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
)

// guide has a session for each run of its v4l2src.
type guide struct {
	controls string
	session  *session // nil between runs, and while nothing of ours reads the source
}

// New returns the guide for one v4l2src.
func New() gstbridge.Guide { return new(guide) }

func (g *guide) SetControls(text string) {
	g.controls = text
	if g.session != nil {
		g.session.takeControls(text)
	}
}

// Narrow looks through a camera of its own, so that a question disturbs no session.
func (g *guide) Narrow(source gstbridge.V4L2Source, wanted, answer gstbridge.Caps) bool {
	if len(source.Readers) == 0 || isUnderLauncher() {
		return false
	}
	camera, err := v4l2.Borrow(source.FD, source.Path)
	if err != nil {
		return false
	}
	defer camera.Close()
	if !camera.IsGraphDriven() {
		return false
	}
	for _, field := range gstbridge.ParseFields(g.controls) {
		camera.ExpectControl(field.Name, field.Value)
	}
	readersOf(source.Readers).permit(camera)
	p, err := newPlan(camera, source, wanted, false)
	if err != nil {
		return false
	}
	defer p.free()
	p.appendShown(answer, camera)
	return true
}

func (g *guide) Negotiate(source gstbridge.V4L2Source, wanted, answer gstbridge.Caps) bool {
	if !source.IsStreaming {
		g.End()
	}
	if g.session == nil {
		if g.session = openSession(source, g.controls); g.session == nil {
			return false
		}
	}
	isAnswered, err := g.session.negotiate(source, wanted, answer)
	if err != nil {
		g.fail(err)
		g.endIfIdle()
	}
	return isAnswered || err != nil
}

func (g *guide) Course() gstbridge.Course {
	if g.session == nil {
		return gstbridge.Course{}
	}
	return g.session.course()
}

func (g *guide) Idle()   { g.step((*session).idle) }
func (g *guide) Impose() { g.step((*session).impose) }
func (g *guide) Waited() { g.step((*session).waited) }

func (g *guide) Started(isStreaming bool) (patience time.Duration) {
	g.step(func(s *session) (err error) {
		patience, err = s.started(isStreaming)
		return err
	})
	if !isStreaming {
		g.endIfIdle()
	}
	return patience
}

func (g *guide) Frame(elements []gstbridge.GuideMaker) (passage gstbridge.Passage) {
	g.step(func(s *session) (err error) {
		passage, err = s.frame(readersOf(elements))
		return err
	})
	passage.IsRefused = g.session != nil && g.session.hasFailed
	return passage
}

func (g *guide) Steer(rows gstbridge.Rows, data []byte, age time.Duration) {
	if g.session != nil {
		g.session.steer(rows, data, age)
	}
}

func (g *guide) End() {
	if g.session != nil {
		g.session.close()
		g.session = nil
	}
}

// endIfIdle is for a source that has given up. While it still has the driver's
// buffers, the camera cannot be put back.
func (g *guide) endIfIdle() {
	if g.session != nil && !g.session.camera.IsInUse() {
		g.End()
	}
}

// step runs a step of a session that has not failed.
func (g *guide) step(work func(*session) error) {
	if g.session == nil || g.session.hasFailed {
		return
	}
	if err := work(g.session); err != nil {
		g.fail(err)
	}
}

// fail cannot stop the source, which may go on to change the node and to stream.
// So the session stays, to refuse its frames and to undo it all at End.
func (g *guide) fail(err error) {
	if !g.session.hasFailed {
		g.session.hasFailed = true
		g.session.host.element.Fail(err)
	}
}
