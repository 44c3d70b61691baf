#!/bin/sh
# Turns a Bayer dump into a WebM video at 25 frames a second.
#   dump-to-video.sh DUMP FORMAT WIDTH HEIGHT OUTPUT.webm [bayerunpack's PROPERTY=VALUE...]
# For mono, leave bayer2rgb out.
set -eu
dump=$1 format=$2 width=$3 height=$4 output=${5:?usage: dump-to-video.sh DUMP FORMAT WIDTH HEIGHT OUTPUT.webm}
shift 5
exec gst-launch-1.0 filesrc location="$dump" ! rawbayerparse format="$format" width="$width" height="$height" ! \
  bayerunpack "$@" ! bayer2rgb ! videoconvert ! vp8enc deadline=1 ! webmmux ! filesink location="$output"
