# Shell functions for scripts that run inside wifi-lab. Source this file, then call lab_case for each case.
#
#   wlan0  "home", the AP under test    wlan1  its client
#   wlan2  "neighbour"                  wlan3  its client
#   wlan4 and up are spare
set -uo pipefail
ROOT=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
CHANPILOT=(node "$ROOT/dist/bin/chanpilot.js")
declare -A AP_RADIO=([home]=0 [neighbour]=2) SUBNET=([home]=192.0.2 [neighbour]=198.51.100)
declare -A PID=()

# Starting a program is slow under emulation, so waiting uses only the shell's own commands.
mkfifo /tmp/never
exec {never}<>/tmp/never
pause() { read -rt "$1" -u "$never" || :; }

fail() { echo "FAIL: $*" >&2; exit 1; }

# await COMMAND...: until it succeeds. The limit only ends a case that hangs.
await() {
  local end=$((SECONDS + ${AWAIT_SECONDS:-240}))
  until "$@" &>/dev/null; do
    ((SECONDS < end)) || fail "waiting for: $*"
    pause 0.3
  done
}

# has FILE PATTERN: whether the file matches an extended regular expression, in which . spans lines.
has() { [[ -e $1 && $(<"$1") =~ $2 ]]; }

# spawn NAME COMMAND...: in the background, with its output added to NAME.log.
spawn() {
  local name=$1
  shift
  "$@" >>"$name.log" 2>&1 &
  PID[$name]=$!
}

# stop NAME [SIGNAL]: ends what spawn started, and writes its exit code to NAME.exit.
stop() {
  local code=0
  kill "-${2:-TERM}" "${PID[$1]}" 2>/dev/null || :
  wait "${PID[$1]}" 2>/dev/null || code=$?
  unset "PID[$1]"
  echo "$code" >"$1.exit"
}

# lab_case FUNCTION: runs it in $LAB_OUT/FUNCTION, stops what it spawned, and goes on whatever happened.
# Set LAB_CASES to a pattern to run only some.
lab_case() {
  [[ $1 =~ ${LAB_CASES:-.} ]] || return 0
  local start=$SECONDS
  mkdir -p "$LAB_OUT/$1"
  (
    set -e
    cd "$LAB_OUT/$1"
    trap 'for name in "${!PID[@]}"; do stop "$name"; done' EXIT
    "$1"
  ) &>"$LAB_OUT/$1/case.log"
  local code=$?
  echo "$code" >"$LAB_OUT/$1/case.exit"
  echo "$1: exit $code after $((SECONDS - start)) s"
}

# start_ap NETWORK [SETTING...]: a WPA2 802.11n AP on channel 1. Later settings override these.
start_ap() {
  local name=$1 interface=wlan${AP_RADIO[$1]}
  shift
  printf '%s\n' "interface=$interface" ctrl_interface=/run/hostapd "ssid=$name" country_code=US ieee80211d=1 \
    hw_mode=g channel=1 ieee80211n=1 wmm_enabled=1 wpa=2 wpa_key_mgmt=WPA-PSK rsn_pairwise=CCMP \
    wpa_passphrase=lab-passphrase "$@" >"/tmp/$name-ap.conf"
  : >"$name-ap.log"
  spawn "$name-ap" hostapd -t "/tmp/$name-ap.conf"
  await has "$name-ap.log" AP-ENABLED
  ip addr replace "${SUBNET[$name]}.1/24" dev "$interface"
}

# start_client NETWORK [MHZ...]: joins that AP, looking for it on these frequencies.
start_client() {
  local name=$1 radio=$((AP_RADIO[$1] + 1))
  shift
  # Without its own namespace the client's packets would take the loopback, not the air.
  if [[ ! -e /run/netns/$name ]]; then
    ip netns add "$name"
    iw phy "phy$radio" set netns name "$name"
  fi
  printf '%s\n' 'network={' "ssid=\"$name\"" 'psk="lab-passphrase"' "scan_freq=${*:-2412}" '}' >"/tmp/$name-client.conf"
  spawn "$name-client" ip netns exec "$name" wpa_supplicant -t -i "wlan$radio" -c "/tmp/$name-client.conf"
  await has "$name-client.log" CTRL-EVENT-CONNECTED
  ip -n "$name" addr replace "${SUBNET[$name]}.2/24" dev "wlan$radio"
}

# start_load NETWORK KILOBITS BITRATES...: so many a second from the AP to its client and back. The AP sends at the
# bit rates that `iw set bitrates` is given: a low one makes much airtime from the few frames that the CPU can afford.
start_load() {
  local name=$1 bytes=$(($2 * 1000 / 8 / 10))
  shift 2
  iw dev "wlan${AP_RADIO[$name]}" set bitrates "$@"
  await busybox ping -c 1 -W 2 "${SUBNET[$name]}.2"
  spawn "$name-load" busybox ping -q -i 0.1 -s "$bytes" "${SUBNET[$name]}.2"
}

# park_monitor INTERFACE: a simulated monitor keeps hearing the channel it came up on, on top of the one
# it is tuned to. So it is brought up on a channel that nobody uses.
park_monitor() {
  ip link set "$1" down
  iw dev "$1" set type monitor
  ip link set "$1" up
  iw dev "$1" set channel 165
  ip link set "$1" down
  ip link set "$1" up
}

# start_daemon ARGUMENT...: `chanpilot run`, with its log in daemon.log and a state folder of this case's own.
start_daemon() {
  export STATE_DIRECTORY=/tmp/state-${PWD##*/}
  spawn daemon "${CHANPILOT[@]}" run "$@"
}

# await_log PATTERN: in the daemon's log. Fails at once if the daemon has exited.
await_log() {
  logged_or_dead() { has daemon.log "$1" || ! kill -0 "${PID[daemon]}"; }
  await logged_or_dead "$1"
  has daemon.log "$1" || fail "the daemon exited before logging: $1"
}

# record_network: what hostapd, the kernel and the home client say now, and whether traffic still flows.
record_network() {
  hostapd_cli -i wlan0 status >status.txt
  iw dev >interfaces.txt
  ip netns exec home iw dev wlan1 info >client.txt
  await ip netns exec home busybox ping -c 1 -W 2 "${SUBNET[home]}.1"
}
