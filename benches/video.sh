#!/usr/bin/env bash
# Times 1080p yuv420p from a Y4M file into a pipe, through `smalti stream` and through FFmpeg's own blurs.
#
#     benches/video.sh
#
# SMALTI names a binary to time instead of building one, FRAMES the length of the clip, and ROUNDS the count of runs.
# Needs FFmpeg, and 3 MB of temporary space for each frame.
set -euo pipefail
export LC_ALL=C
root=$(cd "$(dirname "$0")/.." && pwd)
if [[ -z ${SMALTI:-} ]]; then
  cargo build --quiet --release --manifest-path "$root/Cargo.toml" -p smalti-cli
  SMALTI=${CARGO_TARGET_DIR:-$root/target}/release/smalti
fi
frames=${FRAMES:-200}
rounds=${ROUNDS:-5}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
input=$work/in.y4m
ffmpeg -nostdin -v error -f lavfi -i testsrc2=size=1920x1080 -frames:v "$frames" -pix_fmt yuv420p "$input"

# Each row has our filter and FFmpeg's. Both get lengths that are halved for chroma, except gblur, which takes one sigma for
# all planes at a cost that does not depend on it. The last row shows what reading and writing cost.
ours=(gaussian:sigma=3 box:radius=5 extended-box:radius=0)
theirs=(gblur=sigma=3 boxblur=5:1:2:1 null)
names=("Gaussian, sigma 3" "Box, radius 5" "None")

# Appends the frames a second of a command, whose output another process reads and drops.
measure() {
  local log=$1 start=$EPOCHREALTIME
  "${@:2}" <"$input" | cat >/dev/null
  awk "BEGIN { print $frames / ($EPOCHREALTIME - $start) }" >>"$log"
}

median() {
  sort -g | awk '{ sorted[NR] = $1 } END { print sorted[int((NR + 1) / 2)] }'
}

echo "| Filter | smalti, frames a second | FFmpeg, frames a second | Ratio |"
echo "|---|---|---|---|"
for row in "${!names[@]}"; do
  # The two take turns, so that a drifting machine slows them alike.
  for ((round = 0; round < rounds; round++)); do
    measure "$work/ours$row" "$SMALTI" stream -f "${ours[row]}"
    measure "$work/theirs$row" ffmpeg -nostdin -v error -i "$input" -vf "${theirs[row]}" -f yuv4mpegpipe -
  done
  ratio=$(paste "$work/ours$row" "$work/theirs$row" | awk '{ print $1 / $2 }' | median)
  printf '| %s | %.0f | %.0f | %.1f |\n' "${names[row]}" "$(median <"$work/ours$row")" "$(median <"$work/theirs$row")" "$ratio"
done
