#!/bin/sh
# Copies a scenario to a cluster, generates a dataset there in shards, trains on
# them, and copies the proposal back.
#
#   docker build -f cluster/kubernetes/Dockerfile -t REGISTRY/whither .
#   docker push REGISTRY/whither
#   IMAGE=REGISTRY/whither run.sh SCENARIO PROPOSAL RECORDS SHARDS [flags of whither generate]
#
# The jobs go to kubectl's current namespace, and meet the restricted Pod Security level.
# Cores, memory and the volume's size are in the YAML files beside this. These variables may be set:
#
#   FILES              what the scenario needs, such as its map, named from its folder and separated by spaces
#   TRAIN_FLAGS        flags of whither train, such as --steps 20000
#   CLAIM              the volume claim, which is made if it is missing
#   USER_ID, GROUP_ID  whom the pods run as. NFS ignores fsGroup, so give ids that may write to the volume
#   RUN                the name of the run's jobs and of its folder
#
# If the script is stopped, its job carries on: repeat the command with the RUN that it printed.
# Finished jobs are deleted after a week. The shards stay in /data/RUN until you delete them.
set -eu

fail() {
	echo "$0: $2" >&2
	exit "$1"
}

[ $# -ge 4 ] || fail 2 "usage: IMAGE=REGISTRY/whither $0 SCENARIO PROPOSAL RECORDS SHARDS [flags of whither generate]"
scenario=$1 proposal=$2 RECORDS=$3 SHARDS=$4
shift 4
: "${RUN:=whither-$(date +%Y%m%d-%H%M%S)-$$}" "${CLAIM:=whither-data}" "${USER_ID:=65532}" "${GROUP_ID:=65532}"
[ -n "${IMAGE:-}" ] || fail 2 "set IMAGE to the image that you pushed"
for number in "RECORDS=$RECORDS" "SHARDS=$SHARDS" "USER_ID=$USER_ID"; do
	case ${number#*=} in '' | 0* | *[!0-9]*) fail 2 "$number; give a whole number above 0" ;; esac
done
case $RUN in [!a-z]* | *[!a-z0-9-]*) fail 2 "RUN=$RUN; start it with a letter, and use only a-z, 0-9 and -" ;; esac
if [ ! -w "$(dirname "$proposal")" ] || [ -d "$proposal" ]; then
	fail 2 "cannot write $proposal; name a file in a folder that exists"
fi
name=$(basename "$scenario")
case $scenario in */* | *.*) [ -f "$scenario" ] || fail 2 "$scenario is not a file" ;; esac
for file in ${FILES:-}; do
	case $file in /* | *../*) fail 2 "$file, in FILES, must be within the scenario's folder and named from there" ;; esac
	[ -e "$(dirname "$scenario")/$file" ] || fail 2 "$file, in FILES, is not in the scenario's folder"
done

# quoted writes its arguments as the items of a YAML list.
quoted() {
	for argument; do printf "'%s', " "$(printf %s "$argument" | sed "s/'/''/g")"; done
}
GENERATE_ARGS=$(quoted "$name" "$@")
# shellcheck disable=SC2086 # TRAIN_FLAGS is meant to split into words
TRAIN_ARGS=$(quoted ${TRAIN_FLAGS:-})
export RUN IMAGE CLAIM USER_ID GROUP_ID RECORDS SHARDS GENERATE_ARGS TRAIN_ARGS

# create fills in the variables of a manifest, and creates its object.
create() {
	awk '{
		for (done = ""; match($0, /[$][{][A-Z_]+[}]/); $0 = substr($0, RSTART + RLENGTH))
			done = done substr($0, 1, RSTART - 1) ENVIRON[substr($0, RSTART + 2, RLENGTH - 3)]
		print done $0
	}' "$(dirname "$0")/$1.yaml" | kubectl create -f -
}

exists() {
	found=$(kubectl get "$1" --ignore-not-found -o name) || exit
	[ -n "$found" ]
}

mount_volume() {
	unmount_volume
	trap unmount_volume EXIT
	create files
	kubectl wait --for=condition=Ready --timeout=10m "pod/$RUN-files" ||
		fail 1 "the pod $RUN-files did not start; check IMAGE, and: kubectl describe pvc $CLAIM"
}

unmount_volume() {
	trap - EXIT
	kubectl delete "pod/$RUN-files" --ignore-not-found
}

# await returns once a job is complete, and ends the script if it fails.
await() {
	while :; do
		state=$(kubectl get "job/$1" -o 'jsonpath={.status.conditions[?(@.status=="True")].type}')
		case $state in
		*Complete*) return ;;
		*Failed*)
			kubectl logs --selector "job-name=$1" --tail 5 >&2 || true
			fail 1 "the job $1 failed; mend the cause and start a new run"
			;;
		esac
		sleep 2
	done
}

trap 'exit 1' INT TERM
echo "This is run $RUN. If the script is stopped, repeat it with RUN=$RUN to carry on."
exists "pvc/$CLAIM" || create volume
if ! exists "job/$RUN-generate"; then
	mount_volume
	kubectl exec "$RUN-files" -- mkdir -p "/data/$RUN/input" ||
		fail 1 "user $USER_ID of group $GROUP_ID cannot write to the volume $CLAIM; set USER_ID and GROUP_ID to its owner's"
	if [ -f "$scenario" ]; then
		# shellcheck disable=SC2086 # FILES is meant to split into words
		tar -chf - -C "$(dirname "$scenario")" "./$name" ${FILES:-} | kubectl exec -i "$RUN-files" -- tar -xof - -C "/data/$RUN/input"
	fi
	unmount_volume
	create generate
fi
await "$RUN-generate"
exists "job/$RUN-train" || create train
await "$RUN-train"
mount_volume
kubectl exec "$RUN-files" -- cat "/data/$RUN/proposal.onnx" >"$proposal.part"
mv "$proposal.part" "$proposal"
echo "Wrote $proposal. The shards stay in /data/$RUN on the volume $CLAIM."
