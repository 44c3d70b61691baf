package probe

// This file says where the cost means nothing: it is made for photographs, in layouts of ours.

// isOurs reports whether a reading's layout does better than noise, and about as well as any could.
func (e *evidence) isOurs(r Reading) bool {
	const places = 48
	d, groups := decoderOf(r.Frame.Format), e.span.places(places)
	for i, at := range groups {
		groups[i] = e.locate(r, d, at).group
	}
	// The blind code knows no rows, so ours goes without them too.
	return e.rate(r) < noiseRate-0.1 && mean(d.rates(e.source, groups, 0)) < d.blindRate(e.source, groups)
}

// hasContrast reports whether near rows are more alike than far ones. Those of dark, flat and sheared frames are not.
func (e *evidence) hasContrast(r Reading) bool {
	near, far, _ := e.likeness(r, 0)
	return far-near > minContrast/2
}

// isDrawn reports whether most samples just repeat, or continue a line, which noise rules out.
// A drawn pattern has edges and repeats wherever it likes.
func (e *evidence) isDrawn(r Reading) bool {
	const width = 16
	var places []int64
	for _, s := range e.spotsInRows(r) {
		if s.x+width <= r.Frame.Width && s.y >= 2 {
			places = append(places, s.group)
		}
	}
	d, live, all := decoderOf(r.Frame.Format), 0, 0
	rows, above := d.decode(e.source, places, 0, width), d.decode(e.source, places, -2*int64(r.Frame.Stride), width)
	for i := range places {
		row := rows.at(i)
		for x := 4; x < width && zeroBits(row) < 16; x++ {
			if all++; row[x] != above.at(i)[x] && row[x] != row[x-4] && row[x]-row[x-2] != row[x-2]-row[x-4] {
				live++
			}
		}
	}
	return 4*live < all
}
