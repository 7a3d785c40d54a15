#!/usr/bin/env bash
# Builds the library for aarch64 in FOLDER and runs its tests, NEON kernels included, under qemu.
# The arm64 libraries are unpacked there, from Debian's mirror, and nothing is installed.
set -euo pipefail
source=$(realpath "$(dirname "$0")/..")
mkdir -p "$1"/{lists/partial,debs,root}
folder=$(realpath "$1")
root=$folder/root
libraries=$root/usr/lib/aarch64-linux-gnu

if [[ ! -e $root/unpacked ]]; then
    apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::Cache="$folder"
        -o Dir::State::Lists="$folder/lists" -o Dir::State::Status=/dev/null
        -o APT::Sandbox::User="$(id -un)")
    "${apt[@]}" update
    (cd "$folder/debs" && "${apt[@]}" download libopenblas0-serial libopenblas-serial-dev \
        liblapacke liblapacke-dev libtmglib3 libgfortran5 libcmocka0 libcmocka-dev)
    for package in "$folder"/debs/*.deb; do
        dpkg-deb --extract "$package" "$root"
    done
    # Debian's alternatives would make this link.
    ln -sf lapack-openblas.pc "$libraries/openblas-serial/pkgconfig/lapack.pc"
    touch "$root/unpacked"
fi

path=$libraries:$libraries/openblas-serial
export PKG_CONFIG_SYSROOT_DIR=$root
export PKG_CONFIG_LIBDIR=$libraries/pkgconfig:$libraries/openblas-serial/pkgconfig
cmake -S "$source" -B "$folder/build" --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF \
    -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_EXE_LINKER_FLAGS="-Wl,-rpath-link,$path" \
    -DCMAKE_CROSSCOMPILING_EMULATOR="qemu-aarch64;-cpu;cortex-a72;-L;/usr/aarch64-linux-gnu;-E;LD_LIBRARY_PATH=$path" \
    -DHBF_PROGRAMS=OFF -DHBF_WERROR=ON >/dev/null
cmake --build "$folder/build" --parallel "$(nproc)" -- --no-print-directory
cd "$folder/build"
ctest --output-on-failure --no-tests=error --parallel "$(nproc)" "${@:2}"
