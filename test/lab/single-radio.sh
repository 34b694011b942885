# The built daemon on an AP that has no spare radio. Needs 4 radios.
source "$(dirname "$0")/daemon-lib.sh"

scanning() {
  start_ap home
  start_ap neighbour
  start_client home
  start_daemon "$(brisk 'channels=[1,6,11]')" --strategy iacs "${PACE[@]}"
  finish
}

# The first daemon is killed, and leaves its monitor behind for the second.
with_monitor() {
  start_ap home
  load_channel_1
  local config
  config=$(brisk 'channels=[1,6,11]' 'create_monitors="phy0"')
  start_daemon "$config" --window 3
  await_log '"event":"stay"'
  stop daemon KILL
  mv daemon.log killed-daemon.log
  iw dev >interfaces-killed.txt
  start_daemon "$config" "${PACE[@]}"
  finish
  ls /tmp >tmp.txt
  busybox ps >processes.txt
}

lab_case scanning
lab_case with_monitor
