// Package dng writes and reads the headers of uncompressed DNG files, whose
// samples are a frame that package unpack can convert. It is plain Go.
package dng

import (
	"bayerunpack/unpack"
)

// MediaType is the media type of a DNG file.
const MediaType = "image/x-adobe-dng"

// Tags are what a file says of its samples, in the elements' own terms.
type Tags struct {
	// Black and White are on the left-aligned 16-bit scale.
	Black, White int
	// RedGain and BlueGain are 0 where a file has no white balance, as with mono.
	RedGain, BlueGain float64
	// Matrix takes white-balanced camera RGB to linear sRGB. It is Identity
	// where a file has none.
	Matrix Matrix
	Model  string
	// The frame rate is RateNum/RateDen, and unknown where RateNum is 0.
	RateNum, RateDen int
}

// The numbers of TIFF's, TIFF/EP's, DNG's and CinemaDNG's tags.
const (
	tagNewSubFileType      = 254
	tagImageWidth          = 256
	tagImageLength         = 257
	tagBitsPerSample       = 258
	tagCompression         = 259
	tagPhotometric         = 262
	tagFillOrder           = 266
	tagMake                = 271
	tagModel               = 272
	tagStripOffsets        = 273
	tagOrientation         = 274
	tagSamplesPerPixel     = 277
	tagRowsPerStrip        = 278
	tagStripByteCounts     = 279
	tagMaxSampleValue      = 281
	tagPlanarConfiguration = 284
	tagSoftware            = 305
	tagTileOffsets         = 324
	tagSubIFDs             = 330
	tagSampleFormat        = 339
	tagCFARepeatPatternDim = 33421
	tagCFAPattern          = 33422
	tagExifIFD             = 34665

	tagDNGVersion             = 50706
	tagDNGBackwardVersion     = 50707
	tagUniqueCameraModel      = 50708
	tagCFAPlaneColor          = 50710
	tagCFALayout              = 50711
	tagLinearizationTable     = 50712
	tagBlackLevel             = 50714
	tagBlackLevelDeltaH       = 50715
	tagBlackLevelDeltaV       = 50716
	tagWhiteLevel             = 50717
	tagColorMatrix1           = 50721
	tagColorMatrix2           = 50722
	tagCameraCalibration1     = 50723
	tagCameraCalibration2     = 50724
	tagAnalogBalance          = 50727
	tagAsShotNeutral          = 50728
	tagAsShotWhiteXY          = 50729
	tagBaselineExposure       = 50730
	tagCalibrationIlluminant1 = 50778
	tagActiveArea             = 50829
	tagForwardMatrix1         = 50964
	tagRowInterleaveFactor    = 50975
	tagOpcodeList2            = 51009
	tagTimeCodes              = 51043
	tagFrameRate              = 51044
	tagColumnInterleaveFactor = 52547
)

// The types of a tag's values.
const (
	typeByte      = 1
	typeASCII     = 2
	typeShort     = 3
	typeLong      = 4
	typeRational  = 5
	typeUndefined = 7
	typeSShort    = 8
	typeSLong     = 9
	typeSRational = 10
	typeFloat     = 11
	typeDouble    = 12
)

// typeSizes is the bytes in a value of each type.
var typeSizes = [...]int{1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4}

const (
	entrySize = 12

	uncompressed         = 1
	photometricCFA       = 32803
	photometricLinearRaw = 34892
	illuminantD65        = 21

	software = "bayerunpack"
)

// cfaPatterns has 0 for red, 1 for green and 2 for blue.
var cfaPatterns = [...][4]byte{
	unpack.BGGR: {2, 1, 1, 0}, unpack.GBRG: {1, 2, 0, 1}, unpack.GRBG: {1, 0, 2, 1}, unpack.RGGB: {0, 1, 1, 2},
}
