#!/usr/bin/env bash
# Type-checks for ARM macOS, and compares the bytes of an emulated ARM Linux build with this machine's.
# Debian's own Rust comes with the source of the standard library, so it can build for any target.
set -euo pipefail

native=$(cd -- "$(dirname -- "$1")" && pwd)/$(basename -- "$1")
cd -P -- "$(dirname -- "$0")/../.."
packages=(rustc-web cargo-web rust-web-src gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
fi

export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/cross
export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 PYO3_NO_PYTHON=1
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
for_target() {
    /usr/bin/cargo "${@:2}" --quiet --locked -Zbuild-std=std,panic_unwind --target "$1"
}

# The bindings take in the library and the command.
for_target aarch64-apple-darwin check -p ksearch-python
echo "the command and the Python bindings type-check for ARM macOS"

for_target aarch64-unknown-linux-gnu build -p ksearch
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
"$native" run scripts/cross/sweep.toml --out "$work/native/cross" >/dev/null
qemu-aarch64 -L /usr/aarch64-linux-gnu "$CARGO_TARGET_DIR/aarch64-unknown-linux-gnu/debug/ksearch" \
    run scripts/cross/sweep.toml --out "$work/arm/cross" >/dev/null
diff -r --exclude=state "$work/native" "$work/arm"
for word in walk scan bisect paper bayes staircase bins exact posterior tilted counted; do
    grep -q ",$word," "$work/arm/cross/summary.csv" || { echo "test.sh: the sweep has no $word" >&2; exit 1; }
done
# The floor of `bins` is never the best, and has a column of its own.
for floor in boxes crowded clusters instance; do
    grep -Eq "[0-9],$floor,[0-9]" "$work/arm/cross/summary.csv" || { echo "test.sh: no cell has the floor $floor" >&2; exit 1; }
done
echo "ARM Linux gave the same table and figure as this machine"
