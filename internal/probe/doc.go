// Package probe finds out what frames are, from their length and their pixels.
//
// Check tests one buffer against what it is said to be. Examine finds all that
// was not said of a file, in these steps, whose method is in docs/dumps.md:
//
//	the stride                    period.go, lags.go, stride.go, echo.go
//	the layout                    layout.go, cost.go, shape.go
//	where rows start and end      start.go, width.go, lines.go
//	where frames start and end    rows.go, repetition.go, frames.go
//	the order and the depth       colours.go, order.go, depth.go
//	doubts and contradictions     judge.go, contradict.go
//
// The functions that go by a size alone (sizes.go, fit.go, dump.go) refuse one
// that fits several padded strides, since a wrong stride is a sheared picture
// with no error. Every Frame given to them must be valid.
package probe
