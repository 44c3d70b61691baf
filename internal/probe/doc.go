// Package probe finds out what frames are, from their length and their pixels.
//
// Check tests one buffer against what it is said to be. Examine finds all that
// was not said of a file, in this order: the stride (period.go, stride.go), the
// layout (layout.go, cost.go), where rows start and end (start.go, width.go),
// where frames do (rows.go, frames.go), and the order and depth (colours.go).
// docs/dumps.md has the method.
//
// The functions that go by a size alone (sizes.go, fit.go, dump.go) never
// guess, since a wrong stride is a sheared picture with no error. Every Frame
// given to them must be valid.
package probe
