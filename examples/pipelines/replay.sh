#!/bin/sh
# Plays what record.sh wrote.
#   replay.sh INPUT.raw [SINK...]
set -eu
input=${1:?usage: replay.sh INPUT.raw [SINK...]}
shift
[ $# -gt 0 ] || set -- autovideosink
# Progress lines must not mix with frames on the standard output.
case $* in *fdsink* | */dev/stdout*) set -- "$@" --quiet ;; esac
exec gst-launch-1.0 filesrc location="$input" ! rawbayerparse format=rggb12p width=640 height=480 stride=960 ! \
  bayerunpack ! bayer2rgb ! videoconvert ! "$@"
