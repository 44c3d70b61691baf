//go:build purego || !(amd64 || arm64)

package demosaic

func vectorTiers() []tier { return nil }
