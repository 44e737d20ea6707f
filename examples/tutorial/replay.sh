#!/bin/sh
# Stands in for a tracker. It prints a file's rows of id,t,x,y as lines of JSON, in order of
# time, and about 20 times as fast as they happened.
set -eu
export LC_ALL=C
tail -n +2 "${1:?usage: replay.sh TRACKS.csv}" | sort -t, -k2,2n | while IFS=, read -r id t x y; do
	[ "$t" = "${last:-}" ] || sleep 0.025
	last=$t
	printf '{"id": "%s", "t": %s, "x": %s, "y": %s}\n' "$id" "$t" "$x" "$y"
done
