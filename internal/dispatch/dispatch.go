// Package dispatch chooses among the tiers, or implementations, of a set of kernels.
package dispatch

import (
	"fmt"
	"os"
	"strings"
)

// Variable is the environment variable that forces a tier.
const Variable = "BAYERUNPACK_KERNEL"

// Choose returns the tier that Variable names, or else the first. runnable has
// those that this processor can run, the fastest first. standIns maps the name
// of a tier that the caller lacks to the one that serves for it.
func Choose[T fmt.Stringer](runnable []T, standIns map[string]string) (chosen T, err error) {
	given := os.Getenv(Variable)
	wanted := strings.ToLower(given)
	if standIn, ok := standIns[wanted]; ok {
		wanted = standIn
	}
	var names []string
	for _, tier := range runnable {
		if wanted == "" || wanted == tier.String() {
			return tier, nil
		}
		names = append(names, tier.String())
	}
	return chosen, fmt.Errorf("%s=%s names no kernel that runs here: unset it, or use one of %s", Variable, given, strings.Join(names, ", "))
}
