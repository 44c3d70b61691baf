// Package unpack converts raw camera frames between sample layouts: MIPI CSI-2
// RAW10, RAW12 and RAW14, GenICam and GigE Vision packing, DNG's bit streams,
// Intel IPU3, Raspberry Pi PiSP compression, and plain bytes and 16-bit words.
//
// Describe the frames in a [Config], make a [Converter] once, and call
// [Converter.Convert] for each frame. A change of depth is a shift, so samples
// stay exact. Cropping and [Levels] are applied in the same pass.
//
// The package needs neither cgo nor GStreamer. It picks AVX2 or NEON kernels at
// run time. The build tag purego leaves them out, and the environment variable
// BAYERUNPACK_KERNEL, set to "portable" or "reference", forces a slower tier.
// Every tier gives the same bytes.
package unpack
