#!/bin/sh
# The service is not enabled here, since it has no network to run in until it is given one.
set -e
[ "$1" = configure ] || exit 0

if ! getent passwd minerd >/dev/null; then
  useradd --system --user-group --home-dir /var/lib/minerd --no-create-home --shell /usr/sbin/nologin minerd
fi
install -d -o minerd -g minerd -m 0700 /var/lib/minerd

if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || true
  systemctl try-restart minerd.service || true
fi
if [ -z "${2-}" ]; then
  echo "To join a network:  sudo -u minerd minerd init --join INVITE && sudo systemctl enable --now minerd"
fi
