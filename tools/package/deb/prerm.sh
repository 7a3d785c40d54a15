#!/bin/sh
set -e

if [ "$1" = remove ] && [ -z "$DPKG_ROOT" ] && systemd-notify --booted 2>/dev/null; then
    deb-systemd-invoke stop 'hbfd@*.service' hbf-monitor.service || true
fi

# Python leaves this when root imports the client.
rm -rf "$DPKG_ROOT/usr/lib/python3/dist-packages/hbf/__pycache__"
