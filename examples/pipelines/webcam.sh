#!/bin/sh
# Makes a raw camera a webcam, for programs such as browsers, which take only YUV.
#   sudo modprobe v4l2loopback video_nr=42 exclusive_caps=1 card_label="Raw camera"
#   webcam.sh CAMERA /dev/video42 [WIDTH HEIGHT]
# CAMERA is a video node, or a sensor's name such as imx219.
set -eu
camera=$1 webcam=${2:?usage: webcam.sh CAMERA LOOPBACK-NODE [WIDTH HEIGHT]} width=${3:-1280} height=${4:-720}
# The identity makes v4l2sink copy each frame, which some versions of v4l2loopback need.
exec gst-launch-1.0 v4l2bayersrc device="$camera" auto-exposure=true ! bayerconvert ! \
  video/x-raw,format=YUY2,width="$width",height="$height" ! identity drop-allocation=true ! v4l2sink device="$webcam" sync=false
