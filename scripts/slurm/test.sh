#!/usr/bin/env bash
# Runs submit.sh, and the manual's array for Python, on a throwaway one-node Slurm on loopback.
# It compares each result with a single run's.
set -euo pipefail

ksearch=$(cd -- "$(dirname -- "$1")" && pwd)/$(basename -- "$1")
venv=$(cd -- "$2" && pwd)
here=$(cd -- "$(dirname -- "$0")" && pwd)
if [[ $EUID -ne 0 ]]; then
    echo "test.sh: slurmd needs root; run this in a container or with sudo" >&2
    exit 2
fi
PATH=$PATH:/usr/sbin
if ! hash slurmctld slurmd sbatch munged 2>/dev/null; then
    apt-get update -qq
    # RUNLEVEL=1 keeps the packages from starting services of their own.
    RUNLEVEL=1 DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurm-client munge
fi

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
finish() {
    local status=$?
    [[ $status -eq 0 ]] || tail -n 20 "$work"/*.log "$work"/*/logs/*.log >&2 || true
    [[ ${#daemons[@]} -eq 0 ]] || { timeout 10 scancel --me || true; kill "${daemons[@]}" || true; }
    wait
    rm -rf -- "$work"
}
trap finish EXIT

wait_until() {
    for _ in {1..240}; do
        "$@" && return
        sleep 0.5
    done
    echo "test.sh: gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

host=$(hostname -s)
export SLURM_CONF=$work/slurm.conf
mkdir "$work/state" "$work/spool"
# The ports are not Slurm's usual ones, so that a real Slurm on this host is never reached.
cat >"$SLURM_CONF" <<END
ClusterName=ksearch-test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.sock
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(getconf _NPROCESSORS_ONLN)
PartitionName=test Nodes=ALL Default=YES
END

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --socket="$work/munge.sock" --key-file="$work/munge.key" --origin=127.0.0.1 \
    --pid-file="$work/munged.pid" --seed-file="$work/munged.seed" >"$work/munged.log" 2>&1 &
daemons+=($!)
wait_until test -S "$work/munge.sock"
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$work/$daemon.log" 2>&1 &
    daemons+=($!)
done
wait_until node_is_idle

cd "$work"
"$ksearch" new "my sweep" >/dev/null 2>&1
export KSEARCH=$ksearch
"$here/submit.sh" "my sweep.toml" 3 --test-only --quiet
queue_is_empty
if "$here/submit.sh" "my sweep.toml" 5000 2>/dev/null; then
    echo "test.sh: more shards than MaxArraySize were taken" >&2
    exit 1
fi
"$here/submit.sh" "my sweep.toml" 3 --out="on slurm" --cpus-per-task=1 --array=0-2%2 --quiet >/dev/null
wait_until queue_is_empty
"$ksearch" run "my sweep.toml" --out single >/dev/null
cmp "on slurm/summary.csv" single/summary.csv
echo "3 shards on Slurm gave the same summary.csv as a single run"

fence='```'
last_block() {
    sed -n '/^### A solver in Python/,$p' "$here/../../docs/long-runs.md" | sed -n "/^$fence$1\$/,/^$fence\$/p" | sed '1d;$d'
}
last_block python >race.py
PATH=$venv/bin:$PATH bash -e <(last_block sh) >/dev/null
wait_until queue_is_empty
"$venv/bin/python" -c "$(sed '/^shards = /,$d' race.py)"$'\nksearch.run(sweep, out="alone")'
cmp race/summary.csv alone/summary.csv
echo "so did 3 shards of a solver in Python"
