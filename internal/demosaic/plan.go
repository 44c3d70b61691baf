package demosaic

// plan is the stages for a configuration and the tone in force.
type plan struct {
	// Each is nil where it is not needed. At half size, interpolate does the work
	// of level too. The early curve is for samples, and the late one for pixels.
	level, earlyCurve, mix, lateCurve, narrow, pack kernel
	// For even and for odd rows: the kernel, and the column with red or blue.
	interpolate  [2]kernel
	colourColumn [2]int
	// A row comes out lag rows after it went in, and right once warmUp rows have.
	lag, warmUp           int
	laneBytes, stripWidth int
}

func newPlan(config Config, t *tone, tier tier) plan {
	kernels, p := tier.narrow, plan{laneBytes: 2}
	if t.isWide {
		kernels, p.laneBytes = tier.wide, 4
	}
	p.stripWidth = 2 * planeBytes / p.laneBytes
	level, halve, mix := kernels[levelToLanes], kernels[halveToLanes], kernels[applyMatrix]
	switch {
	case t.isCurvedEarly && config.isMono():
		level, halve = kernels[levelForCurve], kernels[halveGrey]
	case t.isCurvedEarly:
		level, halve = kernels[levelForCurve], kernels[halveForCurve]
	}
	if t.hasMatrix {
		p.mix = mix
	}
	switch {
	case t.isWide:
	case t.hasMatrix || config.isHalf():
		p.lateCurve = kernels[curvePixels]
	case t.isCurvedEarly:
		p.earlyCurve = kernels[curveSamples]
	}
	if !config.isHalf() {
		p.level, p.stripWidth = level, p.stripWidth-2*margin
	}
	for y := range 2 {
		if colourAt(config.order(), 0, y) == green {
			p.colourColumn[y] = 1
		}
		switch column := stage(p.colourColumn[y]); {
		case config.isHalf():
			p.interpolate[y] = halve
		case config.isMono():
			p.interpolate[y] = kernels[spreadGrey]
		case config.Method == Bilinear:
			p.interpolate[y], p.lag, p.warmUp = kernels[bilinearEven+column], 1, 2
		default:
			p.interpolate[y], p.lag, p.warmUp = kernels[edgeEven+column], ringRows-1, 2*(ringRows-1)
		}
	}
	p.pack = kernels[formats[config.Out].pack]
	return p
}
