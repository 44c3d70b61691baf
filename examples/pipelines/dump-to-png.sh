#!/bin/sh
# Turns the first frame of a Bayer dump into a colour PNG.
#   dump-to-png.sh DUMP FORMAT WIDTH HEIGHT OUTPUT.png [bayerunpack's PROPERTY=VALUE...]
# For mono, leave bayer2rgb out.
set -eu
dump=$1 format=$2 width=$3 height=$4 output=${5:?usage: dump-to-png.sh DUMP FORMAT WIDTH HEIGHT OUTPUT.png}
shift 5
exec gst-launch-1.0 filesrc location="$dump" ! rawbayerparse format="$format" width="$width" height="$height" ! \
  bayerunpack "$@" ! bayer2rgb ! videoconvert ! pngenc snapshot=true ! filesink location="$output"
