//go:build bench

package main

import (
	"fmt"

	"bayerunpack/internal/demosaic"
	"bayerunpack/unpack"
)

func toFormat(out demosaic.Format) func(*picture) { return func(p *picture) { p.Out = out } }

func withMatrix(p *picture) { p.Matrix = cameraMatrix }

func atHalfSize(p *picture) { p.Half = true }

func onTwoThreads(p *picture) { p.Threads = 2 }

func bilinearBytes(p *picture) {
	p.In.Format, p.Out, p.Method, p.Levels = must(unpack.ParseFormat("rggb")), demosaic.RGB, demosaic.Bilinear, unpack.DefaultLevels()
}

// targetRaces are bayerconvert's targets, on one tier or else the best.
func targetRaces(kernel string) []race {
	with := func(changes ...func(*picture)) picture {
		return newPicture(append(changes, func(p *picture) { p.kernel = kernel })...)
	}
	nv12, rgb, bilinear := with(), with(toFormat(demosaic.RGB)), with(bilinearBytes)
	return []race{
		{"To NV12", "bayer2rgb's route", nv12.route(), nv12.byBayer2RGB(), 0.33, 0.15},
		{"To NV12, with a matrix", "bayer2rgb's route", with(withMatrix).route(), nv12.byBayer2RGB(), 0.40, 0.20},
		{"To RGB", "bayer2rgb's route", rgb.route(), rgb.byBayer2RGB(), 0.55, 0.30},
		{"Bilinear, 8-bit to RGB, no levels", "OpenCV", bilinear.route(), bilinear.byOpenCV(), 1, 0.6},
		{"Half size, to NV12", "full size", with(atHalfSize).route(), nv12.route(), 0.35, 0.25},
		{"Two threads, to NV12", "one thread", with(onTwoThreads).route(), nv12.route(), 0.60, 0.52},
	}
}

// optionRaces are what other choices cost, against the first of the targets.
func optionRaces() (races []race) {
	usual := newPicture().route()
	add := func(name string, r route) {
		races = append(races, race{name: name, against: "to NV12", ours: r, theirs: usual})
	}
	add("No levels set: black level and balance found", route{elements: "bayerconvert n-threads=1", in: usual.in, outCaps: usual.outCaps})
	add("Bilinear", newPicture(func(p *picture) { p.Method = demosaic.Bilinear }).route())
	add("From 14p", newPicture(func(p *picture) { p.In.Format.Depth = 14 }).route())
	add("To BGRx", newPicture(toFormat(demosaic.BGRx)).route())
	add("To ARGB64", newPicture(toFormat(demosaic.ARGB64)).route())
	add("To ARGB64, with a matrix", newPicture(toFormat(demosaic.ARGB64), withMatrix).route())
	add("Gamma 4", newPicture(func(p *picture) { p.Gamma = 4 }).route())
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
			fmt.Sprintf("%.2f", r.must), fmt.Sprintf("%.2f", r.aim))
	}
}

func printPictures() {
	best := must(demosaic.NewConverter(newPicture().Config)).Kernel()
	printRaces("How fast is bayerconvert, with the "+best+" kernels?", targetRaces(""))
	if best == "avx512" {
		printRaces("And with the avx2 kernels?", targetRaces("avx2"))
	}
	printRaces("What do bayerconvert's options cost a pixel?", optionRaces())
}
