//go:build linkname

package main

import _ "unsafe" // for go:linkname

// Go has no interface to these. Linking to them takes -ldflags=-checklinkname=0,
// which scripts/build-command gives along with this file's tag.

//go:linkname runtimeHandlers runtime.fwdSig
var runtimeHandlers [65]uintptr

//go:linkname runtimeMask runtime.initSigmask
var runtimeMask [2]uint32

func init() { callersHandlers, callersMask = &runtimeHandlers, &runtimeMask }
