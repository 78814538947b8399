#!/usr/bin/env bash
# Submits a sweep as a Slurm job array, and a merge that waits for it. Prints the merge's job number.
set -euo pipefail

usage() {
    cat >&2 <<'END'
usage: submit.sh SWEEP.toml SHARDS [--out DIR] [--allow-external] [SBATCH OPTION...]

example: submit.sh big.toml 64 --cpus-per-task=8 --time=4:00:00
Set KSEARCH to the program's path if it is not on the PATH. Submit again to carry on after a failure.
END
    exit 2
}

[[ $# -ge 2 && $2 =~ ^[1-9][0-9]*$ ]] || usage
sweep=$(realpath -e -- "$1")
shards=$2
shift 2
out=results/$(basename -- "${sweep%.*}")
run_options=()
sbatch_options=()
while [[ $# -gt 0 ]]; do
    case $1 in
        --out) [[ $# -ge 2 ]] || usage; out=$2; shift ;;
        --allow-external) run_options+=("$1") ;;
        *) sbatch_options+=("$1") ;;
    esac
    shift
done

if ! ksearch=$(command -v -- "${KSEARCH:-ksearch}"); then
    echo "submit.sh: ksearch was not found; install it, or set KSEARCH to its path" >&2
    exit 2
fi
ksearch=$(realpath -- "$ksearch")
job=$(dirname -- "$(realpath -- "$0")")/job.sh

# A bad sweep file should fail here, and not in every task.
"$ksearch" run "$sweep" --dry-run --threads 1 >&2
mkdir -p -- "$out/logs"
out=$(realpath -- "$out")
logs=${out//%/%%}/logs

array=$(sbatch --parsable --job-name=ksearch --requeue --output="$logs/shard-%A-%a.log" \
    --array="0-$((shards - 1))" "${sbatch_options[@]}" \
    "$job" shard "$ksearch" "$out" "$shards" "$sweep" "${run_options[@]}")
merge=$(sbatch --parsable --job-name=ksearch-merge --output="$logs/merge-%j.log" "${sbatch_options[@]}" \
    --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes \
    "$job" merge "$ksearch" "$out" "$shards")
echo "submitted array ${array%%;*} and merge ${merge%%;*}; the result will be in $out" >&2
echo "${merge%%;*}"
