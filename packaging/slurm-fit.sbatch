#!/bin/bash
# Fits a catalogue of many parts as a Slurm array. Each task takes one share. The arguments are those of photozsql fit:
#
#     sbatch --array=0-39 slurm-fit.sbatch /data/catalogue -o /data/redshifts --recommended
#
# If tasks fail or run out of time, submit the same again: finished parts are skipped. See docs/large-catalogues.md.
#
#SBATCH --job-name=photozsql
#SBATCH --output=photozsql-%A_%a.log
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --mem=2G
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

refuse() {
  echo "slurm-fit: $1" >&2
  exit 2
}

[ -n "${SLURM_ARRAY_TASK_ID:-}" ] || refuse "submit this with sbatch --array=0-N"
# In an array with gaps, such as 3,7, the tasks could not tell their shares from their numbers.
((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1 == SLURM_ARRAY_TASK_COUNT)) ||
  refuse "the array has gaps: submit a whole range, as in --array=0-39; finished parts are skipped"

share=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))
# Where Slurm does not confine a task, the program would take every core of the node.
export GOMAXPROCS="${SLURM_CPUS_PER_TASK:-1}"
exec "${PHOTOZSQL_PROGRAM:-photozsql}" fit --shard "$share/$SLURM_ARRAY_TASK_COUNT" "$@"
