#!/bin/sh
# Even a purge keeps /etc/hbf, /var/lib/hbf and their users: the package wrote none of the
# configurations, keys, calibrations and saved beams in them.
set -e

# What `systemctl enable` made would otherwise start a later installation at boot.
if [ "$1" = purge ]; then
    for link in "$DPKG_ROOT"/etc/systemd/system/*.wants/hbfd@*.service \
        "$DPKG_ROOT"/etc/systemd/system/*.wants/hbf-monitor.service; do
        if [ -L "$link" ] && [ ! -e "$link" ]; then
            rm "$link"
        fi
    done
fi

if [ "$1" = remove ] && [ -z "$DPKG_ROOT" ] && systemd-notify --booted 2>/dev/null; then
    systemctl --system daemon-reload || true
fi
