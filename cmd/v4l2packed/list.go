package main

import (
	"fmt"
	"strings"

	"bayerunpack/internal/v4l2"
)

// list prints each raw camera. It fails only if there is none, and something could not be opened.
func list() (status int) {
	cameras, failures := v4l2.List()
	for _, err := range failures {
		complain(err)
	}
	if len(cameras) == 0 {
		fmt.Println("There is no raw camera here. If one is plugged in, see whether its driver has loaded (dmesg).")
		if len(failures) > 0 {
			return exitOwnFault
		}
	}
	for i, camera := range cameras {
		if i > 0 {
			fmt.Println()
		}
		printCamera(camera)
	}
	return 0
}

func printCamera(camera v4l2.Listing) {
	if camera.Sensor == "" {
		fmt.Printf("%s, without a media graph\n", camera.Node)
	} else {
		fmt.Printf("%s on %s\n  path   %s\n", camera.Sensor, camera.Node, camera.Route)
	}
	first := camera.Offers[0]
	fmt.Printf("  modes  %s\n", strings.Join(v4l2.Describe(camera.Offers), "\n         "))
	fmt.Printf("  chosen %v %v\n", first.Format, first.Sizes)
	properties := "device=" + camera.Name
	if camera.HasExposure {
		properties += " auto-exposure=true"
	}
	fmt.Printf("  gst-launch-1.0 v4l2bayersrc %s ! bayerconvert ! autovideosink\n", properties)
}
