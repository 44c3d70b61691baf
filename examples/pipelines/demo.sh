#!/bin/sh
# Shows a test frame at twice its size, through bayer2rgb (left) and bayerconvert (right).
#   demo.sh OUTPUT.png
set -eu
output=${1:?usage: demo.sh OUTPUT.png}
frame=$(realpath "$(dirname "$0")/../../testdata/detail_rggb10p_320x240.raw")
levels="black-level=4096 gain=2 red-gain=1.9 blue-gain=1.6 gamma=2.2"

# shellcheck disable=SC2086 # the levels are several words
set -- filesrc location="$frame" ! rawbayerparse format=rggb10p width=320 height=240 ! tee name=raw \
  raw. ! queue ! bayerunpack $levels ! bayer2rgb ! both.sink_0 \
  raw. ! queue ! bayerconvert $levels ! video/x-raw,format=RGBA,width=320 ! both.sink_1 \
  compositor name=both sink_1::xpos=320 ! video/x-raw,width=640 ! videoconvert ! videoscale method=nearest-neighbour ! \
  video/x-raw,format=RGB,width=1280,height=480 ! pngenc ! filesink location="$output"
echo "gst-launch-1.0 $*"
gst-launch-1.0 "$@"
echo "Wrote $output"
