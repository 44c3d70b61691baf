#!/bin/sh
# Records 25 frames as RAW12, which takes a quarter less room than 16-bit words.
# videotestsrc stands in for the camera.
#   record.sh OUTPUT.raw
set -eu
exec gst-launch-1.0 videotestsrc num-buffers=25 ! video/x-bayer,format=rggb,width=640,height=480 ! \
  bayerpack ! video/x-bayer,format=rggb12p ! filesink location="${1:?usage: record.sh OUTPUT.raw}"
