package guide

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// A driver needs one buffer to fill, and the next one ready.
const minQueued = 2

// session is one run of a v4l2src, from its first negotiation until it stops.
type session struct {
	camera   *v4l2.Camera
	controls string
	host     *Reader
	release  func() // lets the host go

	// steering is nil where the mode is v4l2src's or v4l2packed's to choose.
	steering *steering
	// suspicion is the likely cause, should the source not start.
	suspicion error

	isStarting, isRunning, hasFailed bool
	// What the device has said, and whether to ask again before the next frame.
	mode     v4l2.Mode
	facts    v4l2.SensorFacts
	mustLook bool
	// awaitedSince is when the stream started, until its first frame.
	awaitedSince time.Time
	patience     time.Duration
}

// openSession returns nil if there is nothing to do for the source.
func openSession(source gstbridge.V4L2Source, controls string) *session {
	if len(source.Readers) == 0 {
		return nil
	}
	camera, err := v4l2.Borrow(source.FD, source.Path)
	if err != nil {
		return nil
	}
	s := &session{camera: camera, controls: controls, release: func() {}}
	camera.MayConfigure = false
	if camera.IsGraphDriven() && !isUnderLauncher() {
		s.steering = new(steering)
		s.steering.mode, _ = camera.Mode()
	}
	s.setHost(readersOf(source.Readers).host(nil))
	return s
}

// close puts back a camera whose stream never ran.
func (s *session) close() {
	if s.steering != nil {
		s.steering.dropNext()
	}
	s.host.controls.Detach()
	s.camera.Close()
	s.release()
}

func (s *session) setHost(host *Reader) {
	if host == s.host {
		return
	}
	if s.host != nil {
		s.host.controls.Detach()
	}
	s.release()
	s.host, s.release = host, host.element.Hold()
	s.takeControls(s.controls)
	host.controls.Attach(s.camera)
	if s.isRunning {
		host.controls.Keep()
	}
}

// takeControls leaves a camera that has no sensor of its own to v4l2src.
func (s *session) takeControls(text string) {
	switch s.controls = text; {
	case s.camera.Sensor() == "":
		text = ""
	case s.camera.IsGraphDriven() && isUnderLauncher():
		text = s.withoutNewFlips(text)
	}
	s.host.controls.SetExtra(text)
}

// withoutNewFlips keeps the Bayer order that v4l2packed has set the graph to.
func (s *session) withoutNewFlips(text string) string {
	if mode, _ := s.camera.Mode(); mode.Frame().Format.Order == unpack.Mono {
		return text
	}
	facts, kept := s.camera.Facts(), []string{"controls"}
	flips := map[string]bool{"horizontal_flip": facts.HFlip, "vertical_flip": facts.VFlip}
	for _, field := range gstbridge.ParseFields(text) {
		isOn, isFlip := flips[strings.ReplaceAll(strings.ToLower(field.Name), "-", "_")]
		if wanted, err := strconv.ParseBool(field.Value); isFlip && err == nil && wanted != isOn {
			s.host.element.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("extra-controls: %s is left out, since it would change the Bayer order "+
				"that v4l2packed has set. Run without v4l2packed, or flip the sensor before it starts", field.Name)))
			continue
		}
		kept = append(kept, field.Name+"=(string)"+strconv.Quote(field.Value))
	}
	return strings.Join(kept, ", ")
}

func (s *session) negotiate(source gstbridge.V4L2Source, wanted, answer gstbridge.Caps) (isAnswered bool, err error) {
	if s.hasFailed {
		return true, nil
	}
	s.isStarting = true
	s.setHost(readersOf(source.Readers).host(s.host))
	if s.steering != nil {
		if err := s.chooseMode(source, wanted, answer); s.steering != nil {
			return true, cameraError(err)
		} else if !errors.Is(err, errNodeChooses) {
			s.suspicion = modes.Error(err)
		}
	}
	if source.IsStreaming || isUnderLauncher() {
		return false, nil
	}
	return false, s.foresee(source, wanted)
}

// foresee returns an error if v4l2src, left to itself, is sure to fail. What only
// may stop it is kept until it has, since it may well work as it is.
func (s *session) foresee(source gstbridge.V4L2Source, wanted gstbridge.Caps) error {
	if len(namesIn(source.Own)) == 0 && !overlap(source.Own, wanted) {
		if offers, err := s.camera.Offers(); err == nil {
			return unknownFormats(s.camera, offers)
		}
	}
	fault := graphFault(s.camera)
	if fault != nil && s.camera.NeedsGraph() && leavesSizeOpen(source.Own, wanted) {
		return fault
	}
	if err := s.camera.CheckIdle(); err != nil {
		s.suspicion = cameraError(err)
	} else if fault != nil || s.camera.Sensor() != "" {
		s.suspicion = cmp.Or(fault, s.suspicion)
		s.host.controls.Begin()
	}
	return nil
}

// leavesSizeOpen reports whether v4l2src will make up a size.
func leavesSizeOpen(own, wanted gstbridge.Caps) bool {
	common := wanted.Intersect(own)
	defer common.Unref()
	structures := common.Structures()
	return len(structures) > 0 && (structures[0].Int("width") == 0 || structures[0].Int("height") == 0)
}

func (s *session) course() gstbridge.Course {
	if s.steering == nil {
		return gstbridge.Course{}
	}
	return s.steering.course()
}

func (s *session) idle() error {
	if s.steering != nil {
		return cameraError(s.setNext())
	}
	s.host.controls.Prepare()
	s.host.controls.Settle()
	return nil
}

func (s *session) impose() error {
	if s.steering == nil || s.steering.setFormat == nil {
		return nil
	}
	if err := s.steering.setFormat(); err != nil {
		return didNotTake(s.camera, s.steering.mode, "it could not be set again after v4l2src had set its own ("+err.Error()+")")
	}
	return nil
}

// look asks the device what it is delivering, whatever we have told it.
func (s *session) look() (err error) {
	s.mode, err = s.camera.Mode()
	if s.steering == nil {
		return nil
	}
	if err != nil {
		return modes.Error(err)
	}
	wanted := s.steering.mode
	if wanted.Stride = s.mode.Stride; s.mode != wanted {
		return didNotTake(s.camera, wanted, fmt.Sprintf("the node is set to %v", s.mode))
	}
	return nil
}

func (s *session) started(isStreaming bool) (patience time.Duration, err error) {
	if !s.isStarting {
		return 0, nil
	}
	s.isStarting, s.mustLook = false, true
	if s.steering != nil {
		s.steering.dropNext()
	}
	if err := s.look(); err != nil {
		return 0, err
	}
	if !isStreaming {
		return 0, s.explainStart()
	}
	s.isRunning = true
	s.host.controls.Keep()
	if s.camera.Sensor() == "" || isUnderLauncher() {
		return 0, nil
	}
	s.awaitedSince, s.patience = time.Now(), s.camera.Patience()
	return s.patience, nil
}

// explainStart adds to v4l2src's own error, where we know more.
func (s *session) explainStart() error {
	if s.suspicion != nil || s.camera.Sensor() == "" || isUnderLauncher() {
		return s.suspicion
	}
	mend := otherRoutes
	if s.steering != nil {
		mend = s.camera.StartAdvice() + ". If it is memory that is short, choose a smaller size. Else: " + otherRoutes
	}
	return gstbridge.BadSettings.Wrap(fmt.Errorf("the v4l2src upstream cannot start %v as %v. %s", s.camera, s.mode, mend))
}

// waited keeps quiet in a paused pipeline, whose frames wait in the driver.
func (s *session) waited() error {
	if !s.awaitedSince.IsZero() && time.Since(s.awaitedSince) >= s.patience && s.camera.Backlog() == 0 {
		s.awaitedSince = time.Time{}
		s.host.element.Warn(gstbridge.ReadFailed.Wrap(s.camera.Silence(s.patience)))
	}
	return nil
}

func (s *session) frame(all readers) (p gstbridge.Passage, err error) {
	if _, err := s.started(true); err != nil {
		return p, err
	}
	s.awaitedSince = time.Time{}
	all.serve()
	s.setHost(all.host(s.host))
	hasNewControls := s.host.controls.HasChanged()
	if steering := s.steering; steering != nil {
		// A flip changes the order, and the blanking changes the rate.
		if hasNewControls && (s.camera.Rate() != steering.rate || !s.camera.IsIn(steering.mode)) {
			steering.isStale = true
		}
		if steering.isStale {
			return gstbridge.Passage{IsStale: true}, nil
		}
		p.HasNewRate, steering.hasNewRate = steering.hasNewRate, false
	}
	if s.mustLook || hasNewControls {
		if err := s.look(); err != nil {
			return p, err
		}
		s.mustLook = false
		if facts := s.camera.Facts(); facts != s.facts {
			s.facts, p.Sensor, p.Orientation = facts, modes.SensorEvent(facts), facts.Orientation
		}
	}
	// v4l2src would make more buffers for the format that it knows, which are too small.
	if s.course().Imposes {
		p.Stride, p.MustCopy = s.mode.Stride, !s.camera.HasQueued(minQueued)
	}
	p.WantsPixels = s.host.controls.IsAutoExposing()
	return p, nil
}

func (s *session) steer(rows gstbridge.Rows, data []byte, age time.Duration) {
	frame := s.mode.Frame()
	if frame.Offset = rows.Offset; rows.Stride > 0 {
		frame.Stride = rows.Stride
	} else if len(data) < frame.MinSize() {
		frame.Stride = naming.DefaultStride(frame.Format, frame.Width) // v4l2src has copied the rows
	}
	s.host.controls.Steer(frame, data, age)
}
