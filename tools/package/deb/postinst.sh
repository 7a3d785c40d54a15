#!/bin/sh
# Nothing is enabled or started: a daemon needs its array's configuration first.
set -e

case $1 in
configure | abort-upgrade | abort-remove | abort-deconfigure) ;;
*) exit 0 ;;
esac

systemd-sysusers ${DPKG_ROOT:+--root="$DPKG_ROOT"} hbf.conf

if [ -z "$DPKG_ROOT" ] && systemd-notify --booted 2>/dev/null; then
    systemctl --system daemon-reload || true
    # After an upgrade. What ran has kept running until now, so the gap is one restart.
    if [ "$1" = configure ] && [ -n "$2" ]; then
        deb-systemd-invoke try-restart 'hbfd@*.service' hbf-monitor.service || true
    fi
fi
