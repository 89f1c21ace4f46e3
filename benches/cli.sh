#!/usr/bin/env bash
# Times a 24-megapixel JPEG through a Gaussian blur and back to JPEG, in smalti, vips and ImageMagick.
#
#     benches/cli.sh [PHOTO]
#
# PHOTO, or else the sample picture, is tiled to 6000x4000. SMALTI names a binary to time instead of building one, and
# ROUNDS the count of runs. Needs Debian's libvips-tools, imagemagick and time.
set -euo pipefail
export LC_ALL=C
root=$(cd "$(dirname "$0")/.." && pwd)
if [[ -z ${SMALTI:-} ]]; then
  cargo build --quiet --release --manifest-path "$root/Cargo.toml" -p smalti-cli
  SMALTI=${CARGO_TARGET_DIR:-$root/target}/release/smalti
fi
rounds=${ROUNDS:-7}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
input=$work/in.jpg
output=$work/out.jpg
vips embed "${1:-$root/fixtures/sample.png}" "${input}[Q=90,subsample-mode=on]" 0 0 6000 4000 --extend repeat

# Each blurs with sigma 3 and 19 taps, and writes a baseline JPEG of quality 90 with full chroma and standard tables.
run() {
  local command
  case $1 in
    smalti) command=("$SMALTI" apply "$input" -f gaussian:sigma=3 -o "$output") ;;
    vips) command=(vips gaussblur "$input" "${output}[Q=90]" 3 --min-ampl 0.01) ;;
    ImageMagick) command=(convert "$input" -blur 9x3 -quality 90 -sampling-factor 1x1 -define jpeg:optimize-coding=false "$output") ;;
  esac
  rm -f "$output"
  local start=$EPOCHREALTIME
  /usr/bin/time --format %M --output "$work/peak" "${command[@]}"
  echo "$start $EPOCHREALTIME $(<"$work/peak")" | awk '{ print $2 - $1, $3 * 1024 / 1e6 }' >>"$work/$1"
}

median() {
  sort -g | awk '{ sorted[NR] = $1 } END { print sorted[int((NR + 1) / 2)] }'
}

# The tools take turns, so that a drifting machine slows them alike.
tools=(smalti vips ImageMagick)
for ((round = 0; round < rounds; round++)); do
  for tool in "${tools[@]}"; do run "$tool"; done
done

echo "| Tool | Seconds | Time, relative to smalti | Peak memory, MB | Peak, in decoded images of 72 MB |"
echo "|---|---|---|---|---|"
for tool in "${tools[@]}"; do
  seconds=$(cut -d ' ' -f 1 "$work/$tool" | median)
  ratio=$(paste "$work/$tool" "$work/smalti" | awk '{ print $1 / $3 }' | median)
  peak=$(cut -d ' ' -f 2 "$work/$tool" | median)
  printf '| %s | %.2f | %.2f | %.0f | %.2f |\n' "$tool" "$seconds" "$ratio" "$peak" "$(awk "BEGIN { print $peak / 72 }")"
done
