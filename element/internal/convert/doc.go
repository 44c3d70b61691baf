// Package convert holds the elements that make one frame from another. They
// share one way in, and each has a file for its way out.
package convert

import "bayerunpack/internal/gstbridge"

// Factories register the elements.
func Factories() []gstbridge.Factory {
	return []gstbridge.Factory{unpackerFactory(), packerFactory(), developerFactory(), dngEncoderFactory()}
}
