#!/usr/bin/env bash
# Submits a sweep as a Slurm job array, and a merge that waits for it. Prints the merge's job number.
set -eo pipefail

usage() {
    cat >&2 <<'END'
usage: submit.sh SWEEP.toml SHARDS [--out DIR] [--allow-external] [SBATCH OPTION...]

example: submit.sh big.toml 64 --cpus-per-task=8 --time=4:00:00 --array=%16
Set KSEARCH to the program's path if it is not on the PATH. Submit again to carry on after a failure.

  --out DIR             the result's folder; for sbatch's log, write --output in full
  --allow-external      needed for an external solver
  --array=%16           at most 16 tasks at once; --array=3,7 runs just those shards
  --dependency, --hold  go to the array alone
  --wait                goes to the merge alone, as does SBATCH_WAIT
  --clusters=a,b        the merge goes to the cluster that took the array; all must see the same files
  --signal=USR1@60      gets a missing B:, without which Slurm would not signal ksearch
  --test-only           asks sbatch about the array, and submits nothing
  --quiet               prints only the job number

Any other option of sbatch, except --wrap, goes to both jobs. More shards than MaxArraySize are refused.
END
    exit 2
}

refuse() {
    echo "submit.sh: $*" >&2
    exit 2
}

# The absolute path of a file that exists, with links followed.
resolve() {
    local path=$1 target
    while [[ -L $path ]]; do
        target=$(readlink -- "$path")
        [[ $target == /* ]] || target=$(dirname -- "$path")/$target
        path=$target
    done
    echo "$(CDPATH='' cd -P -- "$(dirname -- "$path")" && pwd -P)/$(basename -- "$path")"
}

# sbatch takes any start of a long option that is not ambiguous. This gives the full names of the
# options that need care here.
full_name() {
    local entry short least full
    for entry in a:ar:array d:dep:dependency M:cluster:clusters Q:qui:quiet W:wait:wait H:ho:hold \
        :si:signal :te:test-only :wr:wrap h:he:help :usa:help V:vers:help; do
        IFS=: read -r short least full <<<"$entry"
        if [[ -n $short && $1 == "-$short" ]] || [[ $1 == "--$least"* && --$full == "$1"* ]]; then
            echo "--$full"
            return
        fi
    done
    echo "$1"
}

# ksearch takes the place of the batch shell, which Slurm signals only with B: or RB:.
to_batch_shell() {
    if [[ $1 == *:* ]]; then
        [[ ${1%%:*} == *[Bb]* ]] && echo "$1" || echo "B$1"
    else
        echo "B:$1"
    fi
}

[[ $# -ge 2 && $2 =~ ^[1-9][0-9]{0,8}$ ]] || usage
[[ -f $1 ]] || refuse "there is no sweep file $1"
sweep=$(resolve "$1")
shards=$2
shift 2
name=$(basename -- "$sweep")
out=results/${name%.*}
tasks=0-$((shards - 1))
clusters=$SBATCH_CLUSTERS
is_quiet=false is_test=false may_take_value=false
run_options=() for_both=() for_array=() for_merge=()

while [[ $# -gt 0 ]]; do
    word=$1
    shift
    # Split a short option from its value, or from the flags that are bundled with it.
    case $word in
        -[QWHOsv]?*) set -- "-${word:2}" "$@"; word=${word:0:2} ;;
        -[adM]?*) set -- "${word:2}" "$@"; word=${word:0:2} ;;
    esac
    option=$(full_name "${word%%=*}")
    case $option in
        --out | --array | --dependency | --clusters | --signal)
            if [[ $word == *=* ]]; then
                value=${word#*=}
            else
                value=$1
                [[ $# -eq 0 ]] || shift
            fi
            [[ -n $value ]] || refuse "$option needs a value"
            ;;
    esac
    case $option in
        --out) out=$value ;;
        --array) [[ $value == %* ]] && tasks=0-$((shards - 1))$value || tasks=$value ;;
        --dependency) for_array+=("--dependency=$value") ;;
        --clusters) clusters=$value ;;
        --signal) for_both+=("--signal=$(to_batch_shell "$value")") ;;
        --hold) for_array+=(--hold) ;;
        --wait) for_merge+=(--wait) ;;
        # sbatch would keep the job's number to itself.
        --quiet) is_quiet=true ;;
        --test-only) is_test=true ;;
        --allow-external) run_options+=("$word") ;;
        --wrap) refuse "--wrap would replace the job; remove it" ;;
        --help) usage ;;
        -*) for_both+=("$word") ;;
        *)
            $may_take_value || refuse "sbatch would take $word for the job's script; remove it"
            for_both+=("$word")
            ;;
    esac
    [[ $option == -* && $word != *=* && $word == "${for_both[*]: -1}" ]] && may_take_value=true || may_take_value=false
done
# To Slurm a flag's variable is on if it is empty, yes, or a number other than 0.
if [[ ${SBATCH_WAIT-no} =~ ^([Yy][Ee][Ss]|[[:space:]]*[-+]?0*[1-9][0-9]*)?$ ]]; then
    for_merge+=(--wait)
fi
[[ -z $SBATCH_SIGNAL ]] || SBATCH_SIGNAL=$(to_batch_shell "$SBATCH_SIGNAL")
unset SBATCH_ARRAY_INX SBATCH_CLUSTERS SBATCH_WAIT

range='[0-9]{1,9}(-[0-9]{1,9}(:[0-9]+)?)?'
[[ $tasks =~ ^$range(,$range)*(%[0-9]+)?$ ]] || refuse "--array=$tasks is not a list of shards; write, say, --array=0-$((shards - 1))%2"
IFS=, read -r -a ranges <<<"${tasks%\%*}"
for range in "${ranges[@]}"; do
    range=${range%:*}
    [[ $((10#${range#*-})) -lt $shards ]] || refuse "--array=$tasks goes past the last shard, which is $((shards - 1))"
done
if [[ -z $clusters ]]; then
    limit=$(scontrol show config 2>/dev/null | sed -n 's/^MaxArraySize *= *\([0-9][0-9]*\).*/\1/p') || true
    [[ $shards -le ${limit:-$shards} ]] ||
        refuse "this site's MaxArraySize is $limit; use at most that many shards, with more --cpus-per-task"
fi

ksearch=$(command -v -- "${KSEARCH:-ksearch}") || refuse "ksearch was not found; install it, or set KSEARCH to its path"
ksearch=$(resolve "$ksearch")
job=$(dirname -- "$(resolve "$0")")/job.sh

# A sweep that cannot run should fail here, and not in every task.
forecast=$("$ksearch" run "$sweep" --dry-run --threads 1)
[[ $forecast != *"needs --allow-external"* || ${#run_options[@]} -gt 0 ]] ||
    refuse "the sweep starts an external solver; if you trust it, add --allow-external"
$is_quiet || echo "$forecast" >&2

[[ $out == /* ]] || out=$(pwd -P)/$out
[[ $out != *\\* ]] || refuse "sbatch cannot name a log in a folder with a backslash; choose another --out"
logs=$(printf '%s\n' "$out/logs" | sed 's/%/%%/g')

# Later options win, so the user's come after the defaults. Appending keeps a requeued task's log.
submit_array() {
    sbatch --job-name=ksearch --requeue --open-mode=append --output="$logs/shard-%A-%a.log" "${for_both[@]}" \
        --array="$tasks" ${clusters:+"--clusters=$clusters"} "${for_array[@]}" "$1" \
        "$job" shard "$ksearch" "$out" "$shards" "$sweep" "${run_options[@]}"
}
if $is_test; then
    submit_array --test-only
    exit
fi
mkdir -p -- "$out/logs"
array=$(submit_array --parsable) ||
    refuse "sbatch did not take the array; if $shards shards are more than the site's MaxArraySize or job limit, use fewer"

# sbatch prints NUMBER or NUMBER;CLUSTER, and a job can wait only for one on its own cluster.
IFS=';' read -r array cluster <<<"${array##*$'\n'}"
[[ $array =~ ^[0-9]+$ ]] || refuse "sbatch gave no job number, so no merge was submitted; see squeue"
merge=$(sbatch --job-name=ksearch-merge --open-mode=append --output="$logs/merge-%j.log" --kill-on-invalid-dep=yes \
    "${for_both[@]}" --dependency="afterok:$array" ${clusters:+"--clusters=${cluster:-$clusters}"} "${for_merge[@]}" --parsable \
    "$job" merge "$ksearch" "$out" "$shards") ||
    refuse "the array is job $array, but its merge failed or was not taken; once the array has ended, run ksearch merge on $out/shards/*"
$is_quiet || echo "submitted array $array and merge ${merge%%;*}; the result will be in $out" >&2
echo "${merge%%;*}"
