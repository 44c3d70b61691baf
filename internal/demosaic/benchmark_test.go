package demosaic

import (
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

type benchmarkJob struct {
	name   string
	config Config
	look   Look
}

func benchmarkJobs() []benchmarkJob {
	raw12, levels := frameOf("rggb12p", 4056, 3040), Look{Levels: daylight}
	levels.Gamma = 2.2
	with := func(change func(*Look)) Look {
		look := levels
		change(&look)
		return look
	}
	matrix := with(func(l *Look) { l.Matrix = cameraMatrix })
	late := with(func(l *Look) { l.Matrix, l.MatrixAfterCurve = cameraMatrix, true })
	tuned := with(func(l *Look) {
		l.Matrix, l.Curve, l.Shading = cameraMatrix, contrast, &Shading{Columns: 32, Rows: 32}
		for i := range 3 * 32 * 32 {
			l.Shading.Gains[i%3] = append(l.Shading.Gains[i%3], 1+float32(i%7)/8)
		}
	})
	to := func(out Format) Config { return Config{In: raw12, Out: out} }
	sized := func(width, height int) Config { return Config{In: raw12, Out: NV12, Width: width, Height: height} }
	return []benchmarkJob{
		{"NV12", to(NV12), levels},
		{"Matrix", to(NV12), matrix},
		{"SRGBMatrix", to(NV12), with(func(l *Look) { l.Matrix, l.Gamma = cameraMatrix, 0 })},
		{"Late", to(NV12), late},
		{"Tuned", to(NV12), tuned},
		{"YUY2", to(YUY2), levels},
		{"RGB", to(RGB), levels},
		{"BGRx", to(BGRx), levels},
		{"LateBGRx", to(BGRx), late},
		{"Bilinear", Config{In: frameOf("rggb", 4056, 3040), Out: RGB, Method: Bilinear}, neutral},
		{"Half", sized(2028, 1520), levels},
		{"640x480", sized(640, 480), levels},
		{"1280x960", sized(1280, 960), levels},
		{"1920x1440", sized(1920, 1440), levels},
		{"Tuned1920", sized(1920, 1440), tuned},
		{"2560x1920", sized(2560, 1920), levels},
		{"3200x2400", sized(3200, 2400), levels},
		{"Gamma4", to(NV12), with(func(l *Look) { l.Gamma = 4 })},
		{"Deep", to(ARGB64), levels},
		{"DeepMatrix", to(ARGB64), matrix},
	}
}

// BenchmarkConvert is for tuning. The jobs that BAYER_JOBS matches take turns with
// the first, and each reports the thread's time for its best frame, as a ratio to that
// one's: other work on the machine disturbs this least. make bench gives the published figures.
func BenchmarkConvert(b *testing.B) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var srcs, outputs [3][]byte // more than a cache holds
	for i := range srcs {
		srcs[i], outputs[i] = make([]byte, 4056*3040*3/2), make([]byte, 4056*3040*8)
		_, _ = rand.NewChaCha8([32]byte{}).Read(srcs[i])
	}
	jobs, wanted := benchmarkJobs(), regexp.MustCompile(os.Getenv("BAYER_JOBS"))
	converters, best, frame := make([]*Converter, len(jobs)), make([]time.Duration, len(jobs)), 0
	for i, job := range jobs {
		if i == 0 || wanted.MatchString(job.name) {
			converters[i], best[i] = must(NewConverter(job.config)), time.Hour
		}
	}
	for range b.N {
		for i, converter := range converters {
			if converter == nil {
				continue
			}
			frame = (frame + 1) % len(srcs)
			planes, rest := [3]Plane{}, outputs[frame]
			for p := range planes {
				rowBytes, rows := converter.config.planeSize(p)
				planes[p], rest = Plane{rest[:rowBytes*rows], rowBytes}, rest[rowBytes*rows:]
			}
			start := threadTime()
			if converter.SetLook(jobs[i].look) != nil || converter.Convert(planes, srcs[frame]) != nil {
				b.Fatal("conversion failed")
			}
			best[i] = min(best[i], threadTime()-start)
		}
	}
	b.ReportMetric(best[0].Seconds()*1e3, "ms/"+jobs[0].name)
	for i, converter := range converters[1:] {
		if converter != nil {
			b.ReportMetric(best[1+i].Seconds()/best[0].Seconds(), jobs[1+i].name)
		}
	}
}

func threadTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now)
	return time.Duration(now.Nano())
}
