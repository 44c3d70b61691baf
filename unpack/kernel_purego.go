//go:build purego || !(amd64 || arm64)

package unpack

func vectorTiers() []tier { return nil }
