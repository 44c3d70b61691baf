#!/bin/sh
# Shows two test frames at twice their size, through bayer2rgb (left) and bayerconvert (right).
# The upper has nothing set. The lower has the same levels on both sides, to compare detail.
#   demo.sh OUTPUT.png
set -eu
output=${1:?usage: demo.sh OUTPUT.png}
frames=$(realpath "$(dirname "$0")/../../testdata")
parse="rawbayerparse format=rggb10p width=320 height=240"
levels="black-level=4096 gain=2 red-gain=1.9 blue-gain=1.6 gamma=2.2"

# shellcheck disable=SC2086 # the parser and the levels are several words
set -- filesrc location="$frames/balls_rggb10p_320x240.raw" ! $parse ! tee name=colour \
  colour. ! queue ! bayerunpack ! bayer2rgb ! all.sink_0 \
  colour. ! queue ! bayerconvert ! video/x-raw,format=RGBA,width=320 ! all.sink_1 \
  filesrc location="$frames/detail_rggb10p_320x240.raw" ! $parse ! tee name=detail \
  detail. ! queue ! bayerunpack $levels ! bayer2rgb ! all.sink_2 \
  detail. ! queue ! bayerconvert $levels ! video/x-raw,format=RGBA,width=320 ! all.sink_3 \
  compositor name=all sink_1::xpos=320 sink_2::ypos=240 sink_3::xpos=320 sink_3::ypos=240 ! video/x-raw,width=640 ! \
  videoconvert ! videoscale method=nearest-neighbour ! video/x-raw,format=RGB,width=1280,height=960 ! pngenc ! filesink location="$output"
echo "gst-launch-1.0 $*"
gst-launch-1.0 "$@"
echo "Wrote $output"
