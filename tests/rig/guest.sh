# shellcheck shell=bash
# What a script has in the rig: our plugin and commands, GStreamer, board and step.
export MODULES=/run/kernel DRIVERS=/run/drivers HOME=/run TMPDIR=/run LC_ALL=C G_DEBUG=fatal-criticals
export PATH=/run/stage/bin:/usr/sbin:/usr/bin:/sbin:/bin
export GST_PLUGIN_SYSTEM_PATH_1_0=/run/stage/plugins GST_REGISTRY_1_0=/mnt/registry.bin
if [[ -e /run/stage/prefix ]]; then
  prefix=$(</run/stage/prefix)
  export PATH=/run/stage/bin:$prefix/bin:$PATH LD_LIBRARY_PATH=$prefix/lib
  export GST_PLUGIN_SCANNER_1_0=$prefix/libexec/gstreamer-1.0/gst-plugin-scanner
fi
# shellcheck source=tests/rig/board/boards.sh
source /run/stage/boards.sh

# step NAME COMMAND...: keeps the command's output and status for the test.
step() {
  timeout -k 5 "${STEP_SECONDS:-120}" "${@:2}" >"/mnt/$1.log" 2>&1
  echo $? >"/mnt/$1.status"
}
