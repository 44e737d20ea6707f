#!/bin/sh
# Submits an array that generates a dataset in shards, and a job that trains on
# them once all have succeeded.
#
#   submit.sh SCENARIO FOLDER RECORDS SHARDS [flags of whither generate]
#
# The result is FOLDER/proposal.onnx, and the logs are in FOLDER/logs. These variables may be set:
#
#   WHITHER      the command's path, if it is not on PATH
#   TRAIN_FLAGS  flags of whither train, such as --steps 20000
#   ONLY         the tasks to run, such as 3,7 after those two failed
#
# sbatch itself reads SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT. Cores, memory and
# time limits are at the top of generate.sbatch and train.sbatch.
set -eu

if [ $# -lt 4 ]; then
	echo "usage: $0 SCENARIO FOLDER RECORDS SHARDS [flags of whither generate]" >&2
	exit 2
fi
scenario=$1 folder=$2 records=$3 shards=$4
shift 4
case $shards in
'' | 0* | *[!0-9]*)
	echo "$0: SHARDS is '$shards'; give a whole number above 0" >&2
	exit 2
	;;
esac
if ! WHITHER=$(command -v "${WHITHER:-whither}"); then
	echo "$0: whither was not found; put it on PATH, or set WHITHER to its path" >&2
	exit 2
fi
export WHITHER
here=$(dirname "$0")
mkdir -p "$folder/logs"

generate=$(sbatch --parsable --array="${ONLY:-0-$((shards - 1))}" --output="$folder/logs/generate-%a.log" \
	"$here/generate.sbatch" "$scenario" "$folder" "$records" "$shards" "$@")
generate=${generate%%;*} # drop the cluster's name
train=$(sbatch --parsable --dependency="afterok:$generate" --kill-on-invalid-dep=yes --output="$folder/logs/train.log" \
	"$here/train.sbatch" "$folder" "$shards")
echo "Job $generate generates the shards; job ${train%%;*} then writes $folder/proposal.onnx"
