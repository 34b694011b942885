#!/bin/sh
# dropbear.sh FOLDER PORT: a router's ssh server on loopback, with BusyBox for its shell and keys of its own.
# It writes FOLDER/ssh_config, in which the host is "router". The machine's own accounts and keys stay untouched.
set -eu
folder=$1 port=$2
cd "$folder"
if [ ! -e ssh_config ]; then
  mkdir -m 700 home home/.ssh
  ssh-keygen -q -t ed25519 -N '' -f key
  cp key.pub home/.ssh/authorized_keys
  dropbearkey -t ed25519 -f host_key 2>/dev/null | sed -n 's/^ssh-ed25519/router &/p' >known_hosts
  echo "root:x:0:0::$folder/home:/bin/sh" >passwd
  grep ^tcpdump: /etc/passwd >>passwd || :
  cat >ssh_config <<CONFIG
Host *
  HostName 127.0.0.1
  Port $port
  HostKeyAlias router
  User root
  IdentityFile $folder/key
  IdentitiesOnly yes
  IdentityAgent none
  UserKnownHostsFile $folder/known_hosts
  GlobalKnownHostsFile /dev/null
CONFIG
fi
exec unshare --mount sh -ec '
  mount --bind passwd /etc/passwd
  mount --bind "$(command -v busybox)" /bin/sh
  exec dropbear -F -E -s -r host_key -P pid -p "127.0.0.1:$1"' - "$port"
