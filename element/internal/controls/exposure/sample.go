package exposure

import (
	"encoding/binary"

	"bayerunpack/unpack"
)

// The sample is short runs of pixels on a grid. A camera's buffers are often
// uncached, so the cost is in the places read, not in the arithmetic.
const (
	gridColumns, gridRows = 16, 16
	runLength             = 8
)

// sampler reads the same sparse pixels from each frame.
type sampler struct {
	columns []*unpack.Converter
	words   []byte
}

func newSampler(frame unpack.Frame) (*sampler, error) {
	if err := frame.Validate(); err != nil {
		return nil, err
	}
	stride := max(frame.Stride, frame.Format.RowBytes(frame.Width))
	run, rows := min(runLength, frame.Width), min(gridRows, frame.Height)
	// An odd spacing meets both kinds of Bayer row.
	spacing := (frame.Height/rows - 1) | 1
	s := &sampler{words: make([]byte, 2*run*rows)}
	for column := range gridColumns {
		// Each column starts at another row, so that a stripe cannot hide between them.
		strip := frame
		strip.Offset += column * (frame.Height - (rows-1)*spacing) / gridColumns * stride
		strip.Height, strip.Stride = rows, spacing*stride
		left := (2*column + 1) * (frame.Width - run) / (2 * gridColumns) &^ 1
		converter, err := unpack.NewConverter(unpack.Config{
			In: strip, Crop: unpack.Crop{Left: left, Right: frame.Width - left - run},
			Out: unpack.Format{Order: frame.Format.Order, Depth: 16, Packing: unpack.LittleEndian},
		})
		if err == nil {
			err = converter.SetComp1Offset(0)
		}
		if err != nil {
			return nil, err
		}
		s.columns = append(s.columns, converter)
	}
	return s, nil
}

// read appends the samples, from 0 to 1. It fails for a short frame.
func (s *sampler) read(samples []float32, data []byte) ([]float32, error) {
	for _, column := range s.columns {
		if err := column.Convert(s.words, data); err != nil {
			return nil, err
		}
		for at := 0; at < len(s.words); at += 2 {
			samples = append(samples, float32(binary.LittleEndian.Uint16(s.words[at:]))/65535)
		}
	}
	return samples, nil
}

// clipLevel is a little under full scale, where sensors saturate.
const clipLevel = 0.93

// reading is a frame's samples, and the setting that it was taken with.
type reading struct {
	Setting
	samples []float32
	mean    float64
	// darkMean is that of the samples that are not over the mean.
	darkMean float64
	// The share of samples that are clipped, and what they add to the mean.
	clippedShare, clippedPart float64
}

func (r *reading) summarise() {
	var sum, darkSum, clippedSum float64
	dark, clipped := 0, 0
	for _, sample := range r.samples {
		if sum += float64(sample); sample >= clipLevel {
			clipped, clippedSum = clipped+1, clippedSum+float64(sample)
		}
	}
	count := float64(len(r.samples))
	r.mean, r.clippedShare, r.clippedPart = sum/count, float64(clipped)/count, clippedSum/count
	for _, sample := range r.samples {
		if sample <= float32(r.mean) {
			dark, darkSum = dark+1, darkSum+float64(sample)
		}
	}
	r.darkMean = darkSum / float64(max(dark, 1))
}

// unclippedMeans compares two readings where neither is clipped. Where too
// little is left, it gives their whole means, which understate the change.
func unclippedMeans(a, b *reading) (meanA, meanB float64, isExact bool) {
	count := 0
	for i, sample := range a.samples {
		if max(sample, b.samples[i]) < clipLevel {
			count, meanA, meanB = count+1, meanA+float64(sample), meanB+float64(b.samples[i])
		}
	}
	if count < len(a.samples)/16 {
		return a.mean, b.mean, false
	}
	return meanA / float64(count), meanB / float64(count), true
}
