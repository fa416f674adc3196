#!/usr/bin/env bash
# Run a command beside a one-node SLURM that listens on loopback only, and remove it afterwards.
set -euo pipefail
export PATH=$PATH:/usr/sbin

# Snakemake's plugin drops SLURM_CONF from a job's environment, so only the default place works.
conf=/etc/slurm/slurm.conf
fail() { echo "test-cluster: $1" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "needs root, to write $conf."
for program in slurmctld slurmd sbatch munged; do
    command -v $program >/dev/null || fail "install slurmctld, slurmd, slurm-client and munge."
done
[ ! -e $conf ] || fail "$conf exists, and is left alone. Run this on a machine without SLURM."

state=$(mktemp -d)
daemons=()
stop() {
    scancel --user root 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf $conf "$state"
}
trap stop EXIT

chmod 755 "$state"
head -c 128 /dev/urandom >"$state/munge.key"
chmod 400 "$state/munge.key"
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" 2>"$state/munge.log" &
daemons+=($!)

host=$(hostname --short)
mkdir -p "$(dirname $conf)" "$state/controller" "$state/node"
cat >$conf <<CONF
ClusterName=tailcast
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=test Nodes=$host Default=YES State=UP
CONF

until_true() {
    for _ in $(seq 60); do "$@" 2>/dev/null && return; sleep 0.5; done
    tail -n 20 "$state"/*.log >&2
    fail "SLURM did not start."
}
node_is_idle() { [ "$(sinfo --noheader --format %T)" = idle ]; }

until_true test -S "$state/munge.socket"
slurmctld -D >"$state/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$state/slurmd.log" 2>&1 &
daemons+=($!)
until_true node_is_idle
"$@"
