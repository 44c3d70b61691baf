#!/bin/sh
# Shows the test frame without levels (left) and with them (right).
#   demo.sh OUTPUT.png
set -eu
output=${1:?usage: demo.sh OUTPUT.png}
frame=$(realpath "$(dirname "$0")/../../testdata/chart_rggb10p_480x320.raw")

set -- filesrc location="$frame" ! rawbayerparse format=rggb10p width=480 height=320 ! tee name=raw \
  raw. ! queue ! bayerunpack ! bayer2rgb ! both.sink_0 \
  raw. ! queue ! bayerunpack black-level=4096 gain=2 red-gain=1.9 blue-gain=1.6 gamma=2.2 ! bayer2rgb ! both.sink_1 \
  compositor name=both sink_1::xpos=480 ! videoconvert ! video/x-raw,format=RGB ! pngenc ! filesink location="$output"
echo "gst-launch-1.0 $*"
gst-launch-1.0 "$@"
echo "Wrote $output"
