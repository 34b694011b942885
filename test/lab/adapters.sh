# The adapters alone against real hostapd, for the moves that the daemon makes only rarely.
source "$(dirname "$0")/lib.sh"
move() { node "$ROOT/test/lab/move.mjs" "$@" >moves.json; }

FIVE=(hw_mode=a channel=36 ieee80211h=1 ieee80211ac=1 'ht_capab=[HT40+]' vht_oper_chwidth=1 vht_oper_centr_freq_seg0_idx=42)

he80() {
  start_ap home "${FIVE[@]}" ieee80211ax=1 he_oper_chwidth=1 he_oper_centr_freq_seg0_idx=42
  move switch:5805 restart:5200 restart:5865 revive
}

six_ghz() {
  start_ap home country_code=DE hw_mode=a op_class=134 channel=5 ieee80211ax=1 he_oper_chwidth=2 \
    he_oper_centr_freq_seg0_idx=15 wpa_key_mgmt=SAE ieee80211w=2 sae_pwe=1
  move switch:6135 restart:6315
}

radar() {
  mount -t debugfs debugfs /sys/kernel/debug
  start_ap home "${FIVE[@]}"
  move switch:5260 radar
}

lab_case he80
lab_case radar
lab_case six_ghz
