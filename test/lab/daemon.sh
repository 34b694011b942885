# The built daemon against real hostapd, a real client and live libpcap capture. Needs 7 radios.
source "$(dirname "$0")/lib.sh"

for monitor in wlan4 wlan5 wlan6; do park_monitor $monitor; done
PACE=(--window 3 --hold 0)

# A neighbour that fills most of channel 1, and a load of our own.
load_channel_1() {
  start_ap neighbour ieee80211n=0
  start_client home
  start_client neighbour
  start_load neighbour 580 legacy-2.4 1
  start_load home 800 legacy-2.4 11 ht-mcs-2.4 0
}

# brisk [LINE...]: a configuration that needs fewer windows, with these lines for the radio.
brisk() {
  printf '%s\n' '[policy]' agree_windows=2 jitter_windows=0 verify_windows=2 '[[radio]]' 'ap="wlan0"' "$@" >brisk.toml
  echo --config=brisk.toml
}

# Waits until a switch has been made and judged, and records the result.
finish() {
  await_log '"event":"review"'
  record_network
  stop daemon
  iw dev >interfaces-after.txt
  cp -r "$STATE_DIRECTORY" state
}

crowded_channel() {
  start_ap home
  load_channel_1
  start_daemon --ap wlan0 --monitor wlan4 --channels 1,6,11 --window 3 --hold 0 "$@"
  finish
}
default_strategy() { crowded_channel; }
iacs() { crowded_channel --strategy iacs; }

ht40_two_bsses_cli() {
  start_ap home 'ht_capab=[HT40+]' bss=guest0 bssid=02:00:00:00:00:01 ssid=guest
  start_client home
  start_ap neighbour
  start_daemon "$(brisk 'monitors="wlan4"' 'channels=[1,11]' 'control="hostapd_cli"')" --strategy iacs "${PACE[@]}"
  finish
}

vht80_three_monitors() {
  local five=(hw_mode=a channel=36 ieee80211h=1 ieee80211ac=1 'ht_capab=[HT40+]' vht_oper_chwidth=1 vht_oper_centr_freq_seg0_idx=42)
  start_ap home "${five[@]}"
  start_ap neighbour "${five[@]}"
  start_client home 5180
  start_daemon "$(brisk 'monitors=["wlan4","wlan5","wlan6"]')" --strategy iacs "${PACE[@]}"
  await_log '"event":"switched"'
  "${CHANPILOT[@]}" status --json >daemon-status.json
  finish
}

single_radio() {
  start_ap home
  start_ap neighbour
  start_client home
  start_daemon "$(brisk 'channels=[1,6,11]')" --strategy iacs "${PACE[@]}"
  finish
}

# The first daemon is killed, and leaves its monitor behind for the second.
single_radio_with_monitor() {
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

# After both faults a neighbour appears, so the switch proves that capture and control have recovered.
faults() {
  start_ap home
  start_daemon "$(brisk 'monitors="wlan4"' 'channels=[1,6,11]')" --strategy lccs "${PACE[@]}"
  await_log '"event":"stay"'

  stop home-ap KILL
  await_log 'out of reach'
  start_ap home
  await_log 'hostapd answers again'
  start_client home

  iw dev wlan4 del
  await_log 'wlan4 stopped capturing'
  iw phy phy4 interface add unparked type monitor
  park_monitor unparked
  ip link set unparked down
  ip link set unparked name wlan4
  await_log 'wlan4 captures again'

  start_ap neighbour
  finish
}

lab_case default_strategy
lab_case iacs
lab_case ht40_two_bsses_cli
lab_case vht80_three_monitors
lab_case single_radio
lab_case single_radio_with_monitor
lab_case faults
