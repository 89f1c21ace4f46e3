// Test pictures, and what the command makes of them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { PNG } from "pngjs";

export const SAMPLE = readFileSync(new URL("../../../fixtures/sample.png", import.meta.url));
export const [GRAY, RGB, RGBA] = [0, 2, 6];
const HEADER_END = 33;

/** A PNG file whose samples, alpha too, follow no smooth pattern. */
export function noise(width, height, colorType) {
  const data = Buffer.alloc(width * height * 4);
  for (let at = 0; at < data.length; at++) {
    data[at] = at % 4 === 3 && colorType !== RGBA ? 255 : Math.imul(Math.imul(at, at + 7), 0x9e3779b9) >>> 24;
  }
  return PNG.sync.write({ width, height, data }, { colorType, filterType: 0, deflateLevel: 0 });
}

function chunk(type, body) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), body, Buffer.alloc(4)]);
  bytes.writeUInt32BE(body.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** An RGB file in which the color 1, 2, 3 is transparent. */
export function withColorKey(file) {
  const key = chunk("tRNS", Buffer.of(0, 1, 0, 2, 0, 3));
  return Buffer.concat([file.subarray(0, HEADER_END), key, file.subarray(HEADER_END)]);
}

/** A file whose header promises a size that its pixels do not fill, so that only the header can be read. */
export function claimingSize(file, width, height) {
  const header = Buffer.from(file.subarray(16, HEADER_END - 4));
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([file.subarray(0, 8), chunk("IHDR", header), file.subarray(HEADER_END)]);
}

/** Runs the page's shell line on a file, with the command that SMALTI names, and returns the file that it wrote. */
export function runLine(line, name, file) {
  assert(process.env.SMALTI, "give the path of the smalti command in SMALTI");
  const folder = mkdtempSync(join(tmpdir(), "smalti-"));
  try {
    writeFileSync(join(folder, name), file);
    execFileSync("sh", ["-c", `smalti() { "$SMALTI" "$@"; }; ${line}`], { cwd: folder, stdio: "pipe" });
    const written = readdirSync(folder).filter((it) => it !== name);
    assert.equal(written.length, 1);
    return readFileSync(join(folder, written[0]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function assertSamePixels(ours, theirs, what) {
  const [a, b] = [PNG.sync.read(ours), PNG.sync.read(theirs)];
  assert.deepEqual([a.width, a.height], [b.width, b.height]);
  const first = a.data.findIndex((byte, at) => byte !== b.data[at]);
  assert.equal(first, -1, `${what}: sample ${first} is ${a.data[first]}, but ${b.data[first]} from the command`);
}
