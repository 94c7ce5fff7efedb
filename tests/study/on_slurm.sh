#!/bin/bash
# Runs a config on a real one-node SLURM and then locally, and compares the summaries.
#
#     sudo tests/study/on_slurm.sh [CONFIG]        # config/quick.yaml by default
#
# It needs Debian's slurm-wlm, munge and iproute2. The cluster lives in namespaces of its own, with
# no network but loopback, and ends with this script. CLUSTER_VENV names an environment to reuse.
set -euo pipefail

project=$(realpath "$(dirname "$0")/../..")
config=$(realpath "${1:-$project/config/quick.yaml}")

if [[ -z ${CLUSTER:-} ]]; then
    CLUSTER=$(mktemp -d)
    export CLUSTER CLUSTER_VENV=${CLUSTER_VENV:-$CLUSTER/venv}
    # Not in .venv: with no controller in reach, the executor slows every start of Snakemake.
    if [[ ! -d $CLUSTER_VENV ]]; then
        python3 -m venv "$CLUSTER_VENV"
        "$CLUSTER_VENV/bin/pip" install --quiet --editable "$project[slurm]"
    fi
    echo "Working in $CLUSTER"
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc bash "$0" "$config"
fi

cd "$CLUSTER"
chmod 755 .
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # or getaddrinfo takes the machine to have no IPv4

export PATH=$CLUSTER_VENV/bin:$PATH
mkdir state spool
# The executor unsets SLURM_CONF, so the file must be in its usual place. Only we see this mount.
mount --types tmpfs tmpfs /etc/slurm
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=ordim
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$CLUSTER/munge.socket
SlurmUser=root
StateSaveLocation=$CLUSTER/state
SlurmdSpoolDir=$CLUSTER/spool
SlurmctldPidFile=$CLUSTER/slurmctld.pid
SlurmdPidFile=$CLUSTER/slurmd.pid
SlurmctldLogFile=$CLUSTER/slurmctld.log
SlurmdLogFile=$CLUSTER/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MinJobAge=86400
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF

mungekey --create --keyfile munge.key
munged --force --key-file "$CLUSTER/munge.key" --socket "$CLUSTER/munge.socket" \
    --pid-file "$CLUSTER/munged.pid" --log-file "$CLUSTER/munged.log" --seed-file "$CLUSTER/seed"
slurmctld
slurmd
timeout 60 bash -c 'until sinfo --noheader --format %T | grep -qx idle; do sleep 1; done'

run() { snakemake summaries --snakefile "$project/Snakefile" --configfile "$config" "$@"; }
# This cluster keeps no accounts, so the queue is asked how jobs are doing.
run --directory on_slurm --workflow-profile "$project/profiles/slurm" \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5
jobs=$(squeue --noheader --states COMPLETED | wc -l)
((jobs > 0))
run --directory locally

cd locally
for summary in results/*/*/summary.csv; do
    diff <(grep -v ,cpu_seconds, "$summary") <(grep -v ,cpu_seconds, "../on_slurm/$summary")
    echo "The same, timings aside: $summary"
done
echo "SLURM completed $jobs jobs."
