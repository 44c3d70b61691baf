package exposure

import "math"

// law gives the logarithm of the gain, from a control's position (0 to 1) and
// the logarithm of the gain that its whole range spans.
type law func(position, span float64) float64

// A driver does not say what its gain's unit is. Nearly all follow one of these.
var laws = [...]law{
	logarithmic: func(position, span float64) float64 { return position * span },
	linear:      func(position, span float64) float64 { return math.Log1p(math.Expm1(span) * position) },
	reciprocal:  func(position, span float64) float64 { return -math.Log1p(math.Expm1(-span) * position) },
}

const (
	logarithmic = iota // decibels
	linear
	reciprocal // such as 256 / (256 - n)
)

var leastSpan, usualSpan, mostSpan = math.Log(1.5), math.Log(32), math.Log(8000)

// gainStep is a move of the control, and the logarithm of what it did to the picture.
type gainStep struct{ from, to, effect float64 }

// gainModel learns a gain control from what its steps do.
type gainModel struct {
	Range
	law   int
	span  float64
	steps [4]gainStep // the latest first
}

// newGainModel starts from the law that is steepest at first, and so errs on the
// side of short steps.
func newGainModel(control Range) gainModel {
	model := gainModel{Range: control, law: linear, span: usualSpan}
	// A control that starts at 16, say, mostly counts sixteenths. One that starts at 1 may count anything.
	if control.Least > 1 && control.Most >= 2*control.Least {
		model.span = min(math.Log(float64(control.Most)/float64(control.Least)), mostSpan)
	}
	return model
}

func (m *gainModel) position(value int64) float64 {
	return float64(value-m.Least) / float64(max(m.Most-m.Least, 1))
}

// level returns the logarithm of a value's gain, over the least.
func (m *gainModel) level(value int64) float64 { return laws[m.law](m.position(value), m.span) }

// valueFor is the inverse of level.
func (m *gainModel) valueFor(level float64) int64 {
	position := solve(0, 1, level, func(position float64) float64 { return laws[m.law](position, m.span) })
	return m.nearest(float64(m.Least)+position*float64(m.Most-m.Least), level, m.level)
}

// isTaught reports whether the latest step that was learnt from was a large one.
func (m *gainModel) isTaught() bool { return m.steps[0].effect > flicker }

// reach returns the highest value to try next. Steps are short until one has
// taught much, since the range may span 72 dB, and a white frame would teach nothing.
func (m *gainModel) reach(from int64) int64 {
	if m.isTaught() {
		return m.Most
	}
	return from + max((m.Most-m.Least)/4/max(m.Step, 1), 1)*max(m.Step, 1)
}

// learn makes the model exact for the latest step, which is what converges on
// any control, under the law that best explains the earlier ones too.
func (m *gainModel) learn(from, to int64, effect float64) {
	if from > to {
		from, to, effect = to, from, -effect
	}
	latest := gainStep{m.position(from), m.position(to), effect}
	copy(m.steps[1:], m.steps[:])
	m.steps[0] = latest
	best, before := math.Inf(1), *m
	for index, law := range laws {
		// The limits keep a change of light during the step from doing much harm.
		span := solve(max(before.span/3, leastSpan), min(before.span*3, mostSpan), effect,
			func(span float64) float64 { return law(latest.to, span) - law(latest.from, span) })
		misfit := 0.01 * math.Abs(span-before.span)
		for age, step := range m.steps {
			misfit += math.Abs(law(step.to, span)-law(step.from, span)-step.effect) / float64(1+age)
		}
		if index != before.law {
			misfit += 0.03
		}
		if misfit < best {
			best, m.law, m.span = misfit, index, span
		}
	}
}

// solve returns where, between two bounds, a rising function is nearest to a value.
func solve(low, high, value float64, rising func(float64) float64) float64 {
	for range 24 {
		if middle := (low + high) / 2; rising(middle) < value {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
