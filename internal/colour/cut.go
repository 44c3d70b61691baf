package colour

// cutFinder tells when a still picture gives way to another, as when a test
// pattern ends or a lens cap comes off. What was learnt then no longer holds.
// Movement is no cut, and nor is a change of exposure or one damaged frame.
type cutFinder struct {
	before            []zone
	wasStill, isDoubt bool
}

type verdict int

const (
	sameScene verdict = iota
	maybeCut          // the next sample will tell
	cut
)

const (
	// A zone has changed if a colour has, by this factor.
	changeFactor = 1.25
	// darkFloor keeps the noise of shadows from counting as change.
	darkFloor = 1024
	// The shares of zones that change in a still picture, at most, and in a cut, at least.
	stillShare, cutShare = 0.25, 0.5
)

func (f *cutFinder) judge(s *sample, black float64) verdict {
	result, changed := sameScene, changedShare(f.before, s.zones, black)
	if f.wasStill && changed > cutShare {
		if !f.isDoubt {
			f.isDoubt = true
			return maybeCut
		}
		result = cut
	}
	f.before = append(f.before[:0], s.zones...)
	f.wasStill, f.isDoubt = changed <= stillShare || result == cut, false
	return result
}

// changedShare compares zones as shares of their frame's light.
func changedShare(before, now []zone, black float64) float64 {
	light := func(z *zone, c int) float64 { return max(z.mean[c]-black, 0) + darkFloor }
	changed, count := 0, min(len(before), len(now))
	var allBefore, allNow float64
	for i := range count {
		for c := range 3 {
			allBefore, allNow = allBefore+light(&before[i], c), allNow+light(&now[i], c)
		}
	}
	for i := range count {
		for c := range 3 {
			if was, is := light(&before[i], c)*allNow, light(&now[i], c)*allBefore; max(is, was) > changeFactor*min(is, was) {
				changed++
				break
			}
		}
	}
	return float64(changed) / float64(max(count, 1))
}
