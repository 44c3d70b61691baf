#!/bin/sh
# Saves the first frame's samples, left-aligned and otherwise untouched, as a 16-bit grey PNG.
#   samples-to-png.sh DUMP FORMAT WIDTH HEIGHT OUTPUT.png
set -eu
dump=$1 format=$2 width=$3 height=$4 output=${5:?usage: samples-to-png.sh DUMP FORMAT WIDTH HEIGHT OUTPUT.png}
# The second bayerunpack relabels the mosaic as grey.
exec gst-launch-1.0 filesrc location="$dump" ! rawbayerparse format="$format" width="$width" height="$height" ! \
  bayerunpack ! 'video/x-bayer,format={bggr16le,gbrg16le,grbg16le,rggb16le};video/x-raw,format=GRAY16_LE' ! \
  bayerunpack input-format=mono16le ! videoconvert dither=none ! video/x-raw,format=GRAY16_BE ! \
  pngenc snapshot=true ! filesink location="$output"
