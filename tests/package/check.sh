#!/usr/bin/env bash
# Installs DEB with apt, tries it from outside the checkout, and purges it. It refuses a host that
# has an hbf of its own, and leaves /etc/hbf and the host's users as it found them.
set -euo pipefail
deb=$(realpath "$1")
source=$(realpath "$(dirname "$0")/../..")
checks=$source/../shared/check
as_root=()
((EUID == 0)) || as_root=(sudo)

fail() {
    echo "package: $*" >&2
    exit 1
}

apt_get() {
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -y -qq -o DPkg::Lock::Timeout=300 \
        --no-install-recommends "$@" >/dev/null
}

listing() {
    find /etc/hbf /var/lib/hbf -mindepth 1 -printf '%p %s %T@\n' 2>/dev/null || true
}

status=$(dpkg-query -W -f '${db:Status-Status}' hbf 2>/dev/null || true)
[[ ${status:-not-installed} == not-installed ]] ||
    fail "the check would replace this host's hbf package; 'apt purge hbf' first, or use a container"
for file in /usr/{,local/}bin/hbf{,d} /etc/default/hbf-monitor \
    {/etc,/usr/local/lib}/systemd/system/{,*/}hbf{d@*,-monitor}.service; do
    [[ ! -e $file && ! -L $file ]] ||
        fail "$file belongs to another installation, which the check would disturb; use a container"
done

before=$(listing)
had_folder=$([[ ! -d /etc/hbf ]] || stat -c '-m %a -o %u -g %g' /etc/hbf)
new_users=()
while read -r type user _; do
    [[ $type != u ]] || getent passwd "$user" >/dev/null || new_users+=("$user")
done <"$source/systemd/hbf.sysusers"
outside=$(mktemp -d)

clean_up() {
    trap - EXIT
    rm -rf "$outside"
    apt_get purge hbf
    for user in "${new_users[@]}"; do
        ! getent passwd "$user" >/dev/null || "${as_root[@]}" userdel "$user"
    done
    # dpkg removes an empty folder, even one that was there before the package.
    # shellcheck disable=SC2086 # the variable holds options
    [[ -d /etc/hbf || ! $had_folder ]] || "${as_root[@]}" install -d $had_folder /etc/hbf
}
trap clean_up EXIT

apt_get --no-remove install "$deb"
mapfile -t files < <(dpkg-query --listfiles hbf | grep hbf | grep -vx /etc/hbf)

cd "$outside"
PATH=/usr/bin:$PATH HBF=/usr/bin/hbf HBFD=/usr/bin/hbfd HBF_BUILD=$(dirname "$deb") \
    /usr/bin/python3 -B -m pytest -q -p no:cacheprovider --rootdir "$source/tests" \
    --basetemp "$outside/tests" "$source/tests/package/installed.py"

# The checks on recorded channels lie beside the checkout, if anywhere, and run what is in build/bin.
if [[ -d $checks ]]; then
    mkdir build
    ln -s /usr/bin build/bin
    "$checks/live"
    "$checks/rates"
fi

cd /
clean_up
for file in "${files[@]}"; do
    [[ ! -e $file && ! -L $file ]] || fail "the purge left $file"
done
[[ $(listing) == "$before" ]] || fail "/etc/hbf or /var/lib/hbf has changed"
echo "package: installed, tried and purged"
