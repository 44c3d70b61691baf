// Command go-element links the elements in, so that it needs no installed
// plugin, and runs the pipeline that its arguments describe.
package main

import (
	"flag"
	"log"
	"strings"

	"github.com/go-gst/go-gst/gst"

	"bayerunpack/element"
)

func main() {
	installed := flag.Bool("installed", false, "use the installed plugin instead")
	flag.Parse()
	gst.Init(nil)
	if !*installed {
		if err := element.Register(); err != nil {
			log.Fatal(err)
		}
	}
	if err := play(strings.Join(flag.Args(), " ")); err != nil {
		log.Fatal(err)
	}
}

func play(description string) error {
	pipeline, err := gst.NewPipelineFromString(description)
	if err != nil {
		return err
	}
	// If starting fails, the bus says why.
	_ = pipeline.SetState(gst.StatePlaying)
	end := pipeline.GetPipelineBus().TimedPopFiltered(gst.ClockTimeNone, gst.MessageEOS|gst.MessageError)
	err = pipeline.SetState(gst.StateNull)
	if end.Type() == gst.MessageError {
		return end.ParseError()
	}
	return err
}
