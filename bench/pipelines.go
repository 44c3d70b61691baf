//go:build bench

package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// fakeCamera makes frames without touching their bytes.
func fakeCamera(frames, width, height int) string {
	return fmt.Sprintf("fakesrc num-buffers=%d sizetype=fixed sizemax=%d ! "+
		"video/x-bayer,format=rggb10p,width=%d,height=%d,framerate=30/1", frames, width*5/4*height, width, height)
}

const sink = " ! fakesink enable-last-sample=false"

// microsecondsOverIdentity is the cost of a buffer, whatever its size.
func microsecondsOverIdentity() float64 {
	const frames = 100_000
	seconds := timePipelines(fakeCamera(frames, 16, 2)+" ! bayerunpack"+sink, fakeCamera(frames, 16, 2)+" ! identity"+sink)
	return (seconds[0] - seconds[1]) / frames * 1e6
}

// megabytesOverPool runs the built plugin in a process of its own, which needs
// one output buffer.
func megabytesOverPool(frames, width, height, outputBits int, element string) float64 {
	peak := func(element string) float64 {
		source := strings.Replace(fakeCamera(frames, width, height), "fakesrc", "fakesrc filltype=pattern", 1)
		command := exec.Command("gst-launch-1.0", strings.Fields("-q "+source+" ! "+element+sink)...)
		command.Stderr = os.Stderr
		return peakMemory(command)
	}
	peak(element) // lets GStreamer scan its plugins first
	return (peak(element) - peak("identity") - float64(width*height/8*outputBits)) / 1e6
}

// peakMemory watches /proc, since a child's rusage starts at its parent's peak.
func peakMemory(command *exec.Cmd) (bytes float64) {
	if err := command.Start(); err != nil {
		log.Fatal(err)
	}
	for {
		_, line, isAlive := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", command.Process.Pid)))), "VmHWM:")
		if !isAlive {
			return must(bytes, command.Wait())
		}
		bytes = 1024 * must(strconv.ParseFloat(strings.Fields(line)[0], 64))
		time.Sleep(2 * time.Millisecond)
	}
}

// parserRatio compares reading a dump through the parser with reading it in
// frames, plus the seconds that bayerunpack needs for each.
func parserRatio(j job, elementSeconds float64) float64 {
	const frames = 24
	in := j.config().In
	dump := must(os.CreateTemp("", "bayerunpack-bench"))
	defer func() { _, _ = dump.Close(), os.Remove(dump.Name()) }()
	frame := make([]byte, in.Stride*in.Height)
	for range frames {
		must(dump.Write(frame))
	}
	file := "filesrc location=" + dump.Name()
	seconds := timePipelines(
		fmt.Sprintf("%s ! rawbayerparse format=%v width=%d height=%d stride=%d ! bayerunpack%s",
			file, in.Format, in.Width, in.Height, in.Stride, sink),
		fmt.Sprintf("%s blocksize=%d%s", file, len(frame), sink))
	// The clock starts once the first frame is through.
	return seconds[0] / (seconds[1] + (frames-1)*elementSeconds)
}
