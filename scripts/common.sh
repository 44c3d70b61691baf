# shellcheck shell=bash
# Sourced by the other scripts.

# Downloads and tools that outlive a build folder.
# shellcheck disable=SC2034
cache=${BAYERUNPACK_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/bayerunpack}

# The Go packages that need neither cgo nor GStreamer.
# shellcheck disable=SC2034
plain_packages=(./caps ./cmd/... ./internal/{bands,colour,demosaic,dispatch,dng,header,naming,probe,v4l2}/... ./unpack)

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}
