#!/usr/bin/env bash
# Times the command and measures its memory, from file to file.
#
#     benches/cli.sh [photo] [tall]
#
# photo: 24 megapixels from JPEG to JPEG, against vips and ImageMagick. tall: gray from PGM to TIFF, at 20000x20000 and
# at ten times that height, which takes 5 GB in TMPDIR. Both run by default.
#
# PHOTO names a picture to tile instead of the sample, SMALTI a binary to time instead of building one, and ROUNDS the
# count of runs of `photo`. Needs Debian's libvips-tools, imagemagick and time.
set -euo pipefail
export LC_ALL=C
root=$(cd "$(dirname "$0")/.." && pwd)
if [[ -z ${SMALTI:-} ]]; then
  cargo build --quiet --release --manifest-path "$root/Cargo.toml" -p smalti-cli
  SMALTI=${CARGO_TARGET_DIR:-$root/target}/release/smalti
fi
tile=${PHOTO:-$root/fixtures/sample.png}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Runs a command, and prints its seconds and its peak resident megabytes.
measure() {
  rm -f "$work"/out.*
  local start=$EPOCHREALTIME
  /usr/bin/time --format %M --output "$work/peak" "$@"
  echo "$start $EPOCHREALTIME $(<"$work/peak")" | awk '{ print $2 - $1, $3 * 1024 / 1e6 }'
}

median() {
  sort -g | awk '{ sorted[NR] = $1 } END { print sorted[int((NR + 1) / 2)] }'
}

photo() {
  local input=$work/in.jpg output=$work/out.jpg round tool
  vips embed "$tile" "${input}[Q=90,subsample-mode=on]" 0 0 6000 4000 --extend repeat
  # Each blurs with sigma 3 and 19 taps, and writes a baseline JPEG of quality 90 with full chroma and standard tables.
  # They take turns, so that a drifting machine slows them alike.
  for ((round = 0; round < ${ROUNDS:-7}; round++)); do
    measure "$SMALTI" apply "$input" -f gaussian:sigma=3 -o "$output" >>"$work/smalti"
    measure vips gaussblur "$input" "${output}[Q=90]" 3 --min-ampl 0.01 >>"$work/vips"
    measure convert "$input" -blur 9x3 -quality 90 -sampling-factor 1x1 -define jpeg:optimize-coding=false "$output" \
      >>"$work/ImageMagick"
  done
  printf '| Tool | Seconds | Time, relative to smalti | Peak memory, MB |\n|---|---|---|---|\n'
  for tool in smalti vips ImageMagick; do
    printf '| %s | %.2f | %.2f | %.0f |\n' "$tool" \
      "$(cut -d ' ' -f 1 "$work/$tool" | median)" \
      "$(paste "$work/$tool" "$work/smalti" | awk '{ print $1 / $3 }' | median)" \
      "$(cut -d ' ' -f 2 "$work/$tool" | median)"
  done
}

tall() {
  local input=$work/in.pgm band=$work/band.raw height rows
  vips colourspace "$tile" "$work/gray.v" b-w
  vips embed "$work/gray.v" "$work/band.v" 0 0 20000 1000 --extend repeat
  vips rawsave "$work/band.v" "$band"
  printf '| Pixels | Seconds | Peak memory, MB |\n|---|---|---|\n'
  for height in 20000 200000; do
    echo "P5 20000 $height 255" >"$input"
    for ((rows = 0; rows < height; rows += 1000)); do cat "$band"; done >>"$input"
    sync "$input"
    measure "$SMALTI" apply "$input" -f gaussian:sigma=3 -f sharpen --max-pixels 4G -o "$work/out.tif" |
      xargs printf "| 20000x$height | %.1f | %.0f |\n"
  done
}

(($# > 0)) || set -- photo tall
for part in "$@"; do
  case $part in
    photo) photo ;;
    tall) tall ;;
    *) echo "error: the parts are photo and tall, not $part" >&2 && exit 2 ;;
  esac
  echo
done
