//go:build rig

package rig

import (
	"maps"
	"slices"
	"strings"
)

// everyRoute has, for each way to a camera, the command up to the source's properties.
var everyRoute = map[string]string{
	"source":   "gst-launch-1.0 -vt v4l2bayersrc",
	"launcher": "v4l2packed gst-launch-1.0 -vt v4l2src",
	"plain":    "gst-launch-1.0 -vt v4l2src",
}

// eachRoute repeats a script for each route, with its name for ROUTE and its command for SOURCE.
func eachRoute(script string) (all string) {
	for _, route := range slices.Sorted(maps.Keys(everyRoute)) {
		all += strings.NewReplacer("ROUTE", route, "SOURCE", everyRoute[route]).Replace(script) + "\n"
	}
	return all
}
