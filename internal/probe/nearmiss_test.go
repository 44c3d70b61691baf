package probe

import "testing"

// Seeded dumps in which a wrong reading comes close to the true one.
func TestNearMisses(t *testing.T) {
	skipIfShort(t)
	photos := photographs(t)
	if len(photos) != 12 {
		t.Skip("these seeds need the six photographs in BAYER_PHOTOS")
	}
	for name, c := range map[string]struct {
		seed int
		// Which searches must be right. The others must only not be certain.
		findsUntold, findsTold bool
	}{
		"a horizon at half height":             {20091, true, true},
		"10gige without noise":                 {20233, true, true},
		"mono 16comp1":                         {20786, true, true},
		"be after an odd header":               {20251, true, true},
		"le after an odd header":               {21633, false, true},
		"a length that fits another stride":    {20049, false, true},
		"padding that passes for a border":     {21609, false, false},
		"a small frame after an odd header":    {22077, false, true},
		"a small frame like another layout":    {22430, false, true},
		"a header that passes for rows":        {50926, false, false},
		"a wide border before the padding":     {60715, true, true},
		"a small frame with bytes to spare":    {72478, false, false},
		"a frame size that leaves bytes over":  {73152, false, false},
		"spare bits that pass for a sample":    {83180, false, true},
		"a header against a trailer":           {92622, false, false},
		"a second row within what was padding": {21782, false, false},
	} {
		t.Run(name, func(t *testing.T) {
			d := seededDump(c.seed, photos)
			data, truth := d.Bytes(), truthOf(d)
			if a, err := examineBytes(data, Known{}); !isRight(a.Reading, truth) && (c.findsUntold || a.Certain) {
				t.Errorf("told nothing: %s, certain %v, %v", a.Properties(), a.Certain, err)
			}
			if a, err := examineBytes(data, knownOf(d.Frame)); a.Contradiction != nil || a.Reading != truth && (c.findsTold || a.Certain) {
				t.Errorf("told the format and size: %s, certain %v, %v, %v", a.Properties(), a.Certain, a.Contradiction, err)
			}
		})
	}
}
