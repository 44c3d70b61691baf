# shellcheck shell=bash
# Sourced by the other scripts.

# Downloads and tools that outlive a build folder.
# shellcheck disable=SC2034
cache=${BAYERUNPACK_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/bayerunpack}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}
