#!/usr/bin/env bash
# What submit.sh has Slurm run. Slurm runs a copy of this file, so every path is an argument.
set -euo pipefail

task=$1 ksearch=$2 out=$3 shards=$4
shift 4

if [[ $task == shard ]]; then
    # exec lets ksearch get the SIGTERM of a pre-emption. A requeued task resumes.
    exec "$ksearch" run "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
        --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out/shards/$SLURM_ARRAY_TASK_ID-of-$shards"
fi

folders=()
for ((index = 0; index < shards; index++)); do
    folders+=("$out/shards/$index-of-$shards")
done
exec "$ksearch" merge "${folders[@]}" --out "$out"
