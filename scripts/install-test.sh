#!/usr/bin/env bash
# Installs the command in three ways and the Python package in two, and runs sweeps with each in an empty folder.
# The git installs take the last commit, and the others take the files as they are.
set -euo pipefail

wheel=${1:?give the path of a wheel, or run make install-test}
[[ $wheel == /* ]] || wheel=$PWD/$wheel
cd -P -- "$(dirname -- "$0")/.."
repository=$PWD
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
# One build folder for all, so that the dependencies are compiled once.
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
        cat >own.toml <<'END'
trials = 50
grid = { n = "2^k", k = [2, 4], instance = "doubling" }
family = [{ name = "doubling", low = "2^(i-1)", high = "2^i - 1" }]
solver = [{ kind = "bayes" }]
style = { formats = ["pdf"] }
END
        ../bin/ksearch run own.toml >/dev/null
        grep -q doubling results/own/summary.csv
        test "$(head -c 4 results/own/figures/queries-vs-k.pdf)" = %PDF
    )
    echo "installed from $name: ok"
}

install_and_run path --locked --path crates/ksearch
install_and_run git --locked --git "file://$repository" ksearch

rm -f -- "$CARGO_TARGET_DIR"/package/*.crate
cargo package --quiet -p ksearch-core -p ksearch --no-verify --allow-dirty
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$crate" -C "$work"
done
core=("$work"/ksearch-core-*)
runner=("$work"/ksearch-[0-9]*)
for folder in "${core[0]}" "${runner[0]}"; do
    cmp LICENSE "$folder/LICENSE"
    test -s "$folder/README.md"
done
patch="patch.crates-io.ksearch-core.path='${core[0]}'"
install_and_run package --path "${runner[0]}" --config "$patch"
cargo run --quiet --manifest-path "${runner[0]}/Cargo.toml" --config "$patch" --example own_solver -- "$work/example" >/dev/null
test -s "$work/example/summary.csv"
echo "the packaged library example: ok"

install_and_import() {
    local name=$1 home=$work/python-$1
    python3 -m venv "$home"
    mkdir "$home/empty"
    (
        cd "$home/empty"
        ../bin/pip install --quiet --disable-pip-version-check "$2"
        cat >race.py <<'END'
import importlib.resources

import ksearch

def creep(problem, oracle, seed):
    return [next(y for y in range(1, problem.n + 1) if oracle.ask(y, 1))]

solvers = [{"kind": "bayes"}, {"function": creep}]
result = ksearch.run({"trials": 50, "grid": {"n": [8, 16], "k": 1}, "solver": solvers}, out="race", jobs=2)
assert [row["failures"] for row in result.rows if row["solver"] == "creep"] == [0, 0]
result.figures[0].save("cost.pdf")
assert importlib.resources.files(ksearch).joinpath("py.typed").is_file()
END
        ../bin/python race.py
        test "$(head -c 4 cost.pdf)" = %PDF
        ../bin/ksearch compare race | grep -q creep
    )
    echo "the Python package, installed from $name: ok"
}

install_and_import wheel "$wheel"
# Without optimisation, as above, so that the dependencies are not compiled again.
MATURIN_PEP517_ARGS="--profile dev" install_and_import git "git+file://$repository"
