package element

import (
	"fmt"
	"runtime/debug"
	"sync"
	"testing"
	"time"

	"github.com/go-gst/go-gst/gst"
)

func TestMain(m *testing.M) {
	if Register() == nil {
		panic("Register worked before gst.Init")
	}
	gst.Init(nil)
	for range 2 {
		if err := Register(); err != nil {
			panic(err)
		}
	}
	m.Run()
}

// This is mainly for the race detector.
func TestPropertiesAndQueriesFromOtherThreads(t *testing.T) {
	// go-gst frees a structure that it has returned at the next collection.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var pipelines sync.WaitGroup
	for _, element := range []string{"bayerunpack", "bayerunpack", "bayerconvert"} {
		pipelines.Add(1)
		go func() {
			defer pipelines.Done()
			if err := meddleWhilePlaying(element); err != nil {
				t.Error(err)
			}
		}()
	}
	pipelines.Wait()
}

func meddleWhilePlaying(element string) error {
	const frames = 20
	pipeline, err := gst.NewPipelineFromString(fmt.Sprintf("videotestsrc num-buffers=%d pattern=green ! "+
		"video/x-bayer,format=rggb,width=1024,height=600 ! bayerpack ! rawbayerparse format=rggb10p width=1024 height=600 ! "+
		"queue ! %s name=unpack white-balance=grey-world ! fakesink", frames, element))
	if err != nil {
		return err
	}
	unpacker, _ := pipeline.GetElementByName("unpack")
	defer func() { _ = pipeline.SetState(gst.StateNull) }()
	_ = pipeline.SetState(gst.StatePlaying)
	for turn := 0; ; turn++ {
		unpacker.SetArg("crop-left", fmt.Sprint(turn%5))
		unpacker.SetArg("gamma", fmt.Sprint(1+turn%2))
		unpacker.SetArg("n-threads", fmt.Sprint(turn%3))
		unpacker.GetStaticPad("sink").QueryCaps(nil)
		pipeline.QueryPosition(gst.FormatDefault)
		end := pipeline.GetPipelineBus().TimedPopFiltered(gst.ClockTime(time.Millisecond), gst.MessageEOS|gst.MessageError)
		if end != nil && end.Type() == gst.MessageError {
			return end.ParseError()
		}
		stats, err := unpacker.GetProperty("stats")
		if err != nil {
			return err
		}
		if end == nil {
			continue
		}
		if count, _ := stats.(*gst.Structure).GetValue("frames"); count != uint64(frames) {
			return fmt.Errorf("%v frames came through, want %d", count, frames)
		}
		return nil
	}
}
