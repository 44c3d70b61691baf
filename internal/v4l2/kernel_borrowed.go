package v4l2

// The kernel's interface for a stream that is not ours, written as in kernel.go.

const (
	isMediaControlled = 0x20000000 // V4L2_CAP_IO_MC
	bufferIsQueued    = 0x2        // V4L2_BUF_FLAG_QUEUED
)
