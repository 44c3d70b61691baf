// Package probe finds out what frames are, from their length and their pixels.
//
// Examine finds all that was not said of a file, and Check tests one buffer
// against what it is said to be. Both take the reading that costs fewest bits:
//
//	proposers list readings, and decide nothing    strides.go, rows.go, frames.go; run by search.go
//	one cost prices a whole reading                cost.go, from code.go, lines.go, colours.go, depth.go, prior.go
//	one chooser takes the cheapest                 choose.go
//
// Certainty is a margin over the next reading, and the alternatives are those
// within it. To deny something that was said has a price (said.go), so a warning
// is a reading that wins even so; the file is still read as was said. Where the
// cost means nothing (picture.go), the length answers alone.
//
// To mend a wrong answer, price the true reading too. If it is the cheaper, a
// proposer missed it. If not, a part of the cost is wrong.
//
// The functions that go by a size alone (sizes.go, fit.go, dump.go) refuse one
// that fits several padded strides, since a wrong stride is a sheared picture
// with no error. Every Frame given to them must be valid.
package probe
