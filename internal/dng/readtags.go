package dng

import (
	"cmp"
	"math"

	"bayerunpack/unpack"
)

// readTags reads the levels from the raw image's directory, and the rest from
// the first. Absurd colours are left out, since the samples are still good.
func readTags(first, raw directory, format unpack.Format) (tags Tags, err error) {
	tags.Matrix, tags.Model = Identity, cmp.Or(first.text(tagUniqueCameraModel), first.text(tagModel))
	if format.Order != unpack.Mono {
		colour := first.calibration()
		tags.RedGain, tags.BlueGain = colour.gains()
		tags.Matrix = colour.matrix()
	}
	if tags.RateNum, tags.RateDen = first.frameRate(); tags.RateNum == 0 {
		tags.RateNum, tags.RateDen = raw.frameRate()
	}
	tags.Black, tags.White, err = raw.levels(format.Depth)
	return tags, err
}

// Orientations has GStreamer's image-orientation for each of TIFF's, from 1 to 8.
var Orientations = [...]string{
	1: "rotate-0", "flip-rotate-0", "rotate-180", "flip-rotate-180", "flip-rotate-270", "rotate-90", "flip-rotate-90", "rotate-270",
}

func (d directory) orientation() string {
	if number := d.integer(tagOrientation, 1); number > 1 && number < len(Orientations) {
		return Orientations[number]
	}
	return ""
}

// levels takes the mean of a black level that varies by colour, row or column.
func (d directory) levels(depth int) (black, white int, err error) {
	step := 1 << (16 - depth)
	stored := mean(d.numbers(tagBlackLevel)) + mean(d.numbers(tagBlackLevelDeltaH)) + mean(d.numbers(tagBlackLevelDeltaV))
	black, white = toInt(math.Round(max(0, stored)*float64(step))), math.MaxUint16
	// The top of a depth's range stands for the top of ours.
	if level := d.integer(tagWhiteLevel, white); level < white/step {
		white = level * step
	}
	if black >= white {
		return 0, 0, damaged("its black level, %g, is not under its white level, %d", stored, white/step)
	}
	return black, white, nil
}

func mean(values []float64) (mean float64) {
	for _, value := range values {
		mean += value / float64(len(values))
	}
	return mean
}

// calibration takes the one for daylight, which is the second of two unless the
// first says so.
func (d directory) calibration() (c calibration) {
	matrixTag, unitTag := tagColorMatrix1, tagCameraCalibration1
	if d.has(tagColorMatrix2) && d.integer(tagCalibrationIlluminant1, 0) != illuminantD65 {
		matrixTag, unitTag = tagColorMatrix2, tagCameraCalibration2
	}
	c.cameraFromXYZ = d.matrix(unitTag, Identity).times(d.matrix(matrixTag, Matrix{}))
	if balance := d.numbers(tagAnalogBalance); len(balance) == 3 {
		c.cameraFromXYZ = diagonal([3]float64(balance)).times(c.cameraFromXYZ)
	}
	if neutral := d.numbers(tagAsShotNeutral); len(neutral) == 3 {
		c.neutral = [3]float64(neutral)
	} else if xy := d.numbers(tagAsShotWhiteXY); len(xy) == 2 {
		c.neutral = c.cameraFromXYZ.apply([3]float64{xy[0], xy[1], 1 - xy[0] - xy[1]})
	}
	// Ours is part of the matrix. Other writers' is a taste, meant for a tone
	// curve that spares the highlights: applied here, it would clip them.
	if d.text(tagSoftware) == software {
		c.exposure = mean(d.numbers(tagBaselineExposure))
	}
	return c
}

func (d directory) matrix(tag int, fallback Matrix) Matrix {
	values := d.numbers(tag)
	if len(values) != 9 {
		return fallback
	}
	return Matrix{[3]float64(values), [3]float64(values[3:]), [3]float64(values[6:])}
}

func (d directory) frameRate() (num, den int) {
	if kind, data := d.values(tagFrameRate); kind == typeSRational || kind == typeRational {
		if num, den := int32(d.order.Uint32(data)), int32(d.order.Uint32(data[4:])); num > 0 && den > 0 {
			return int(num), int(den)
		}
	}
	return 0, 0
}
