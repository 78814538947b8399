#!/usr/bin/env bash
# Time and peak memory as the trials and the cells grow. Prints the table in docs/performance.md.
set -euo pipefail

ksearch=$(realpath -e -- "$1")
if ! timer=$(type -P time); then
    echo "scale.sh: this needs GNU time; install the package \`time\`" >&2
    exit 2
fi
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT

measure() {
    local name=$1 trials=$2 n=$3
    printf 'trials = %s\n[grid]\nn = %s\nk = 1\ngamma = 0.25\n[[solver]]\nkind = "bisect"\n' "$trials" "$n" >"$work/sweep.toml"
    "$timer" --output="$work/usage" --format='%e %M' \
        "$ksearch" run "$work/sweep.toml" --out "$work/out" --fresh >/dev/null 2>&1
    read -r seconds kibibytes <"$work/usage"
    echo "| $name | $seconds s | $((kibibytes * 1024 / 1000000)) MB |"
}

echo "| Sweep | Time | Peak memory |"
echo "|---|--:|--:|"
measure "1 cell of 1e7 trials" 1e7 16
measure "1 cell of 1e8 trials" 1e8 16
measure "1e4 cells of 100 trials" 100 "{ from = 1001, to = 11000, step = 1 }"
measure "1e5 cells of 100 trials" 100 "{ from = 1001, to = 101000, step = 1 }"
