package gstbridge

// #include "bridge.h"
import "C"

// Getenv sees what the host program has set since it started, which os.Getenv does not.
func Getenv(name string) string { return C.GoString(C.g_getenv(intern(name))) }
