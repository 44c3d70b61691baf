// Package demosaic turns raw frames into pictures in one pass: black level,
// white balance, demosaic, colour matrix, curve, and RGB or YUV. It is plain Go
// and assembly, and every tier of kernels gives the same bytes.
//
// reference.go states the arithmetic. The other tiers are generated from one
// description of each stage, in generate/stages.go, and worker.go runs them.
package demosaic

//go:generate go run -C generate . ..
