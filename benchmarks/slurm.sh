#!/usr/bin/env bash
# Run the example on a real one-node Slurm, and compare its tables with a local run's.
#
# Needs root, Debian's slurm-wlm and iproute2, and `pip install '.[slurm]'`. The daemons live in
# namespaces of their own, with loopback and no other network, and stop with the script.
# Further arguments go to both runs, such as targets, or a config whose paths are absolute.
set -euo pipefail
PYTHON=${PYTHON:-$(cd "$(dirname "$0")/.." && pwd)/.venv/bin/python}
hodgeflow() { "$PYTHON" -m hodgeflow "$@"; }

if [[ -z ${SCRATCH_FOLDER:-} ]]; then
    SCRATCH_FOLDER=$(mktemp -d)
    export SCRATCH_FOLDER
    trap 'rm -rf "$SCRATCH_FOLDER"' EXIT
    chmod 755 "$SCRATCH_FOLDER"
    mkdir -p "$SCRATCH_FOLDER"/{local/resources,cluster}
    (cd "$SCRATCH_FOLDER/local" && hodgeflow run "$@" --quiet all)
    cp -r "$SCRATCH_FOLDER/local/resources" "$SCRATCH_FOLDER/cluster/"
    unshare --net --uts --mount bash "$0" "$@"
    exit
fi

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address the resolver finds no IPv4 at all
cd "$SCRATCH_FOLDER"
mkdir state spool etc
mount --bind etc /etc/slurm # seen only in here; the executor would drop a SLURM_CONF variable
cat > etc/slurm.conf << CONF
ClusterName=hodgeflow
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
# Kill a job that uses more memory than it asked for.
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=1
JobCompType=jobcomp/filetxt
JobCompLoc=$PWD/jobs.txt
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=16000
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF

trap 'scancel --user root || true; kill $(jobs -p); wait' EXIT
(umask 077 && head --bytes 128 /dev/urandom > munge.key)
munged --foreground --force --key-file munge.key --socket "$PWD/munge.socket" \
    --pid-file munge.pid --seed-file munge.seed &> munge.log &
until [[ -S munge.socket ]]; do jobs %1 | grep -q Running; sleep 0.2; done
slurmctld -D &> slurmctld.log &
slurmd -D &> slurmd.log &
timeout 60 bash -c 'until sinfo --noheader --format %t 2> /dev/null | grep -qx idle; do sleep 1; done' ||
    { tail ./*.log; exit 1; }

cd cluster
# This Slurm keeps no accounts, so jobs are watched through squeue.
hodgeflow run "$@" --slurm --slurm-no-account --slurm-status-command squeue \
    --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 3 \
    --config 'execution={batch_size: 4}' ||
    { tail --lines 25 ../*.log $(find .snakemake/slurm_logs -name '*.log'); exit 1; }

echo "Slurm's jobs:"
grep -o 'JobState=[A-Z_]*' ../jobs.txt | sort | uniq -c
tables=$(cd ../local/results && find . -name '*.tsv' -not -path './provenance/*')
for table in $tables; do cmp "../local/results/$table" "results/$table"; done
echo "All $(wc -w <<< "$tables") tables equal the local run's, byte for byte."
