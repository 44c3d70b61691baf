#!/bin/sh
# Plays what record.sh wrote.
#   replay.sh INPUT.raw [SINK...]
set -eu
input=${1:?usage: replay.sh INPUT.raw [SINK...]}
shift
[ $# -gt 0 ] || set -- autovideosink
exec gst-launch-1.0 -q filesrc location="$input" ! rawbayerparse format=rggb12p width=640 height=480 stride=960 ! \
  bayerunpack ! bayer2rgb ! videoconvert ! "$@"
