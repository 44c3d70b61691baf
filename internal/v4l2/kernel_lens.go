package v4l2

import "unsafe"

// The kernel's interface for the links that tie a lens to a sensor, written as in kernel.go.

const (
	mediaGetTopology = updates | '|'<<8 | 4 | unsafe.Sizeof(topology{})<<16 // MEDIA_IOC_G_TOPOLOGY
	entityLens       = 0x20003                                              // MEDIA_ENT_F_LENS
)

type topology struct { // media_v2_topology
	_         [7]uint64
	linkCount uint32 // num_links
	_         uint32
	links     uint64 // ptr_links
}

type topologyLink struct { // media_v2_link
	_      uint32
	source uint32 // source_id
	sink   uint32 // sink_id
	_      [7]uint32
}
