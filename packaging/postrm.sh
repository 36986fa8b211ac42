#!/bin/sh
set -e
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || true
fi
if [ "$1" = purge ] && [ -d /var/lib/minerd/.minerd ]; then
  echo "/var/lib/minerd is kept: it holds the node's keys, and with them its balance."
fi
