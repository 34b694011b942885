#!/bin/sh
# Installs the service's unit, user and example configuration. It starts nothing and replaces no configuration.
# Usage: install.sh [ROOT]
set -eu
here=$(dirname "$0")
root=${1:-}

install -D -m 644 "$here/chanpilot.service" "$root/etc/systemd/system/chanpilot.service"
install -D -m 644 "$here/chanpilot.sysusers" "$root/etc/sysusers.d/chanpilot.conf"
config=$root/etc/chanpilot/chanpilot.toml
[ -e "$config" ] || install -D -m 644 "$here/chanpilot.toml" "$config"
systemd-sysusers --root="${root:-/}" chanpilot.conf
[ -n "$root" ] || [ ! -d /run/systemd/system ] || systemctl daemon-reload

cat <<NEXT
Installed. To start the service:
  1. Add ctrl_interface_group=chanpilot to hostapd's configuration, and restart hostapd.
  2. Name your radio in /etc/chanpilot/chanpilot.toml; \`chanpilot doctor --print-config\` prints one.
  3. Run \`systemctl enable --now chanpilot\`.
NEXT
