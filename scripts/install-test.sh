#!/usr/bin/env bash
# Installs ksearch in each of three ways, and runs a new sweep with it in an empty folder.
# The git install takes the last commit, and the other two take the files as they are.
set -euo pipefail

repository=$(realpath -- "$(dirname -- "$0")/..")
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
# One build folder for all three, so that the dependencies are compiled once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$repository/target}/install-test

install_and_run() {
    local name=$1
    shift
    cargo install --quiet --debug --root "$work/$name" "$@"
    mkdir "$work/$name/empty"
    (
        cd "$work/$name/empty"
        ../bin/ksearch new demo >/dev/null
        ../bin/ksearch run demo.toml >/dev/null
        for file in summary.csv figures/queries-vs-k.svg figures/queries-vs-k.png; do
            test -s "results/demo/$file"
        done
    )
    echo "installed from $name: ok"
}

cd "$repository"
install_and_run path --locked --path crates/ksearch
install_and_run git --locked --git "file://$repository" ksearch

rm -f -- "$CARGO_TARGET_DIR"/package/*.crate
cargo package --quiet --workspace --no-verify --allow-dirty
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$crate" -C "$work"
done
core=("$work"/ksearch-core-*)
install_and_run package --path "$work"/ksearch-[0-9]* --config "patch.crates-io.ksearch-core.path='${core[0]}'"
