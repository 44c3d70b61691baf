package convert

import (
	"bayerunpack/unpack"
)

// greyWorldStep is how far each frame moves the gains towards its own.
const greyWorldStep = 0.1

// greyWorld smooths the gains that make the scene's average grey.
type greyWorld struct {
	isMeasured        bool
	redGain, blueGain float64
}

// apply gives the plan its levels for the frame in src, and returns them.
func (g *greyWorld) apply(plan *unpack.Converter, s settings, src []byte) (unpack.Levels, error) {
	levels := s.levels
	if s.whiteBalance == manualBalance {
		*g = greyWorld{}
		return levels, plan.SetLevels(levels)
	}
	if !g.isMeasured {
		g.redGain, g.blueGain = 1, 1
	}
	// The measurement needs this frame's black and white levels.
	levels.RedGain, levels.BlueGain = g.redGain, g.blueGain
	if err := plan.SetLevels(levels); err != nil {
		return levels, err
	}
	if red, blue, ok := plan.GreyWorld(src); ok {
		if g.isMeasured {
			red, blue = g.redGain+greyWorldStep*(red-g.redGain), g.blueGain+greyWorldStep*(blue-g.blueGain)
		}
		*g = greyWorld{true, red, blue}
		levels.RedGain, levels.BlueGain = red, blue
	}
	return levels, plan.SetLevels(levels)
}
