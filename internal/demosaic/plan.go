package demosaic

// plan is the stages for a configuration and the tone in force, in the order that
// they run. Each is nil where it is not needed.
type plan struct {
	// level takes a row of samples, or two rows to blocks. The next three take a pair:
	// of samples before the demosaic, or else of the picture's pixels.
	level, lookUp, shade, earlyCurve kernel
	// toPieces readies a wide pair for the curve, where no matrix has.
	toPieces kernel
	// For even and for odd rows: the kernel, and the column with red or blue.
	interpolate  [2]kernel
	colourColumn [2]int
	// These scale. blend has a kernel for each number of rows.
	blend                 [mostTaps + 1]kernel
	accumulate, halveLine kernel
	filter                [mostTaps + 1]kernel
	// These take the picture's pixels.
	mix, lateCurve, narrow, lateMix, pack kernel

	// A row comes out lag rows after it went in, and right once warmUp rows have.
	lag, warmUp int
	laneBytes   int
	usesBlocks  bool
}

func newPlan(config Config, t *tone, tier tier, r reading) plan {
	kernels, p := tier.narrow, plan{laneBytes: 2, usesBlocks: config.usesBlocks()}
	if t.isWide {
		kernels, p.laneBytes = tier.wide, 4
	}
	when := func(isNeeded bool, s stage) kernel {
		if isNeeded {
			return kernels[s]
		}
		return nil
	}
	if p.level = tier.first[r][firstStage(config, t)]; t.isWide {
		p.level = kernels[firstStage(config, t)]
	}
	p.toPieces = when(t.isWide && !t.hasMatrix, toPieces)
	p.lookUp, p.shade = when(t.isTabled, lookUp), when(t.hasShading, shade)
	early, late, fused := curveStages(t)
	p.earlyCurve = when(t.isCurvedEarly && !p.usesBlocks, early)
	p.setInterpolation(config, kernels)

	// Each colour of the blocks has its own place, and so its own taps.
	blend, filter := blendTwoPixels, twoTapsOfPixels
	if p.usesBlocks {
		blend, filter = blendTwoLines, twoTapsOfLine
	}
	p.blend = [...]kernel{1: kernels[blend], kernels[blend], kernels[blend+1], kernels[blend+2]}
	p.accumulate, p.halveLine = kernels[blendTwoLines], kernels[halveLine]
	p.filter = [...]kernel{2: kernels[filter], 4: kernels[filter+1]}

	p.mix, p.lateCurve = when(t.hasMatrix, applyMatrix), when(t.isCurvedLate || t.isCurvedEarly && p.usesBlocks, late)
	if both := when(t.hasMatrix, fused); both != nil {
		p.mix, p.lateCurve = nil, both
	}
	if config.Out.depth() == 8 {
		p.narrow, kernels = when(t.isWide, narrowPixels), tier.narrow
	}
	p.lateMix, p.pack = when(t.hasLateMatrix && config.Out.isRGB(), applyLateMatrix), kernels[formats[config.Out].pack]
	if t.hasLateMatrix && p.lateMix == nil {
		p.pack = kernels[formats[config.Out].pack-packLuma+foldLuma]
	}
	return p
}

func firstStage(config Config, t *tone) stage {
	toLanes, forCurve, forTable := levelToLanes, levelForCurve, levelForTable
	switch {
	case !config.usesBlocks():
	case config.isScaled() && config.isMono():
		return greysToLines
	case config.isScaled():
		return blocksToLines
	case config.isMono():
		toLanes, forCurve, forTable = halveGrey, halveGrey, halveGreyForTable
	default:
		toLanes, forCurve, forTable = halveToLanes, halveForCurve, halveForTable
	}
	switch {
	case t.isTabled:
		return forTable
	case t.isCurvedEarly && !t.isWide:
		return forCurve
	}
	return toLanes
}

// curveStages returns those for samples and for pixels, and the one that also applies
// the matrix, which not every tier has.
func curveStages(t *tone) (early, late, fused stage) {
	switch {
	case t.isWide || !t.usesChords:
		return curveSamples, curvePixels, mixAndCurve
	case t.chords.toe > 0:
		return chordSamples, toePixels, mixAndToe
	case t.isCurvedLate && !t.hasMatrix:
		return chordSamples, chordLanes, mixAndChord
	}
	return chordSamples, chordPixels, mixAndChord
}

func (p *plan) setInterpolation(config Config, kernels *kernels) {
	for y := range 2 {
		if colourAt(config.order(), 0, y) == green {
			p.colourColumn[y] = 1
		}
		switch column := stage(p.colourColumn[y]); {
		case p.usesBlocks:
		case config.isMono():
			p.interpolate[y] = kernels[spreadGrey]
		case config.Method == Bilinear:
			p.interpolate[y], p.lag, p.warmUp = kernels[bilinearEven+column], 1, 2
		default:
			p.interpolate[y], p.lag, p.warmUp = kernels[edgeEven+column], ringRows-1, 2*(ringRows-1)
		}
	}
}
