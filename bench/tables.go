//go:build bench

package main

import (
	"fmt"
	"os"

	"bayerunpack/internal/demosaic"
	"bayerunpack/unpack"
)

func toFormat(out demosaic.Format) func(*picture) { return func(p *picture) { p.Out = out } }

func withMatrix(p *picture) { p.Matrix = cameraMatrix }

func withSRGB(p *picture) { p.Gamma = 0 }

func toSize(width, height int) func(*picture) {
	return func(p *picture) { p.Width, p.Height = width, height }
}

func onTwoThreads(p *picture) { p.Threads = 2 }

func bilinearBytes(p *picture) {
	p.In.Format, p.Out, p.Method, p.Levels = must(unpack.ParseFormat("rggb")), demosaic.RGB, demosaic.Bilinear, unpack.DefaultLevels()
}

// targetRaces are bayerconvert's targets, on one tier or else the best.
func targetRaces(kernel, tuning string) []race {
	with := func(changes ...func(*picture)) picture {
		return newPicture(append(changes, func(p *picture) { p.kernel = kernel })...)
	}
	nv12, rgb, bilinear := with(), with(toFormat(demosaic.RGB)), with(bilinearBytes)
	against := func(name string, must, aim float64, changes ...func(*picture)) race {
		return race{name, "to NV12", with(changes...).route(), nv12.route(), must, aim}
	}
	// What is found from a frame is found sooner in noise, so these races get a scene.
	finding := func(name string, must, aim float64, properties string) race {
		ours, theirs := route{elements: "bayerconvert n-threads=1" + properties, in: nv12.In, outCaps: nv12.caps(), kernel: kernel}, nv12.route()
		ours.hasScene, theirs.hasScene = true, true
		return race{name, "to NV12", ours, theirs, must, aim}
	}
	return []race{
		{"To NV12", "bayer2rgb's route", nv12.route(), nv12.byBayer2RGB(), 0.33, 0.15},
		{"To NV12, with a matrix", "bayer2rgb's route", with(withMatrix).route(), nv12.byBayer2RGB(), 0.40, 0.30},
		{"To NV12, with a matrix and the default curve", "bayer2rgb's route", with(withMatrix, withSRGB).route(), nv12.byBayer2RGB(), 0.40, 0.30},
		{"To RGB", "bayer2rgb's route", rgb.route(), rgb.byBayer2RGB(), 0.55, 0.30},
		{"Bilinear, 8-bit to RGB, no levels", "OpenCV", bilinear.route(), bilinear.byOpenCV(), 1, 0.6},
		against("To 1280x960", 0.5, 0.4, toSize(1280, 960)),
		against("To 1920x1440", 0.7, 0.55, toSize(1920, 1440)),
		against("To half size", 0.35, 0.25, toSize(2028, 1520)),
		against("To 3200x2400", 1.5, 1.2, toSize(3200, 2400)),
		against("To YUY2", 1.25, 1.1, toFormat(demosaic.YUY2)),
		against("Gamma 4", 2.5, 1.2, func(p *picture) { p.Gamma = 4 }),
		against("To ARGB64, with a matrix", 6, 4, toFormat(demosaic.ARGB64), withMatrix),
		against("Two threads", 0.6, 0.52, onTwoThreads),
		finding("Nothing set", 1.15, 0, ""),
		finding("A tuning file with all its parts", 2, 1.5, " tuning="+tuning),
	}
}

// optionRaces are what other choices cost, against the first of the targets.
func optionRaces() (races []race) {
	usual := newPicture().route()
	add := func(name string, r route) {
		races = append(races, race{name: name, against: "to NV12", ours: r, theirs: usual})
	}
	add("Bilinear", newPicture(func(p *picture) { p.Method = demosaic.Bilinear }).route())
	add("From 14p", newPicture(func(p *picture) { p.In.Format.Depth = 14 }).route())
	add("To BGRx", newPicture(toFormat(demosaic.BGRx)).route())
	add("To ARGB64", newPicture(toFormat(demosaic.ARGB64)).route())
	add("Portable kernels", newPicture(func(p *picture) { p.kernel = "portable" }).route())
	add("1920x1080", newPicture(func(p *picture) { p.In.Width, p.In.Height = 1920, 1080 }).route())
	add("13248x9056", newPicture(func(p *picture) { p.In.Width, p.In.Height = 13248, 9056 }).route())
	return races
}

func dngRaces() []race {
	in := newPicture().In
	dng := func(properties string) route {
		return route{elements: "dngenc n-threads=1" + properties, in: in, outCaps: "image/x-adobe-dng"}
	}
	words := route{elements: "bayerunpack n-threads=1", in: in, outCaps: "video/x-bayer,format=rggb12le"}
	return []race{
		{name: "dngenc", against: "bayerunpack to words", ours: dng(""), theirs: words, must: 1.2},
		{name: "dngenc packed=true", against: "bayerunpack to words", ours: dng(" packed=true"), theirs: words, must: 3},
	}
}

func printRaces(question string, races []race) {
	t := table{question: question, heads: []string{"Job", "Against", "ms", "Its ms", "Ratio", "Must", "Aim"}, textColumns: 2}
	if races[0].aim == 0 {
		t.heads = t.heads[:6]
	}
	if races[0].must == 0 {
		t.heads = t.heads[:5]
	}
	for _, r := range races {
		if !t.wants(r.name) {
			continue
		}
		in, other := r.ours.in, r.theirs.in
		if !fitsMemory(in.Width*in.Height, 2) {
			t.add(r.name, r.against, "no memory")
			continue
		}
		ours, theirs := r.measure()
		t.add(r.name, r.against, fmt.Sprintf("%.2f", ours*1e3), fmt.Sprintf("%.2f", theirs*1e3),
			ratio(ours/float64(in.Width*in.Height), theirs/float64(other.Width*other.Height)),
			target(r.must), target(r.aim))
	}
}

func target(ratio float64) string {
	if ratio == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f", ratio)
}

func printPictures() {
	best := must(demosaic.NewConverter(newPicture().Config)).Kernel()
	tuning := writeTuning()
	defer func() { _ = os.Remove(tuning) }()
	printRaces("How fast is bayerconvert, with the "+best+" kernels?", targetRaces("", tuning))
	if best == "avx512" {
		printRaces("And with the avx2 kernels?", targetRaces("avx2", tuning))
	}
	printRaces("What do bayerconvert's options cost a pixel?", optionRaces())
}
