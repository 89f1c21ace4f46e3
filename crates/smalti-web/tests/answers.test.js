// Every known answer. The heads of the tables describe the input and the hash.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { apply, init } from "smalti";

const TABLES = ["../../../fixtures/vectors.tsv", "../../smalti-harness/float-vectors.tsv"];
const FORMATS = {
  gray: [Uint8Array, 1],
  ya8: [Uint8Array, 2],
  rgb24: [Uint8Array, 3],
  rgba: [Uint8ClampedArray, 4],
  rgb0: [Uint8Array, 4],
  gray16le: [Uint16Array, 1],
  ya16le: [Uint16Array, 2],
  rgb48le: [Uint16Array, 3],
  rgba64le: [Uint16Array, 4],
  grayf32le: [Float32Array, 1],
  yaf32le: [Float32Array, 2],
  rgbf32le: [Float32Array, 3],
  rgbaf32le: [Float32Array, 4],
};
const SPECIAL_FLOATS = [0x4cbebc20, 0x80000000, 0x123, 0x7f800000, 0xffc12345, 0xff61b1e6, 0, 0xff800000, 0x7f800001];

function input(Samples, channels, alpha, width, height) {
  const data = new Samples(width * height * channels);
  const [isFloat, bits] = [Samples === Float32Array, 8 * Samples.BYTES_PER_ELEMENT];
  let state = 1;
  for (let at = 0; at < data.length; at++) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const [x, isAlpha] = [Math.floor(at / channels) % width, alpha && (at + 1) % channels === 0];
    const fraction = (state >>> 8) / 2 ** 24;
    if (isAlpha && x < width >> 2) data[at] = 0;
    else if (isAlpha && x >= width >> 1) data[at] = isFloat ? 1 : 2 ** bits - 1;
    else if (isFloat) data[at] = isAlpha ? fraction : 2 * fraction - 0.5;
    else data[at] = state >>> (32 - bits);
  }
  if (isFloat && height % 2 === 0) {
    const raw = new Uint32Array(data.buffer);
    for (let at = 0; at < raw.length; at += 101) raw[at] = SPECIAL_FLOATS[(at / 101) % SPECIAL_FLOATS.length];
  }
  return { data, width, height, channels };
}

function fnv1a(samples) {
  const step = (hash, byte) => BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return new Uint8Array(samples.buffer).reduce(step, 0xcbf29ce484222325n).toString(16).padStart(16, "0");
}

await init();
for (const table of TABLES) {
  const lines = readFileSync(new URL(table, import.meta.url), "utf8")
    .trim()
    .split("\n");
  const rows = lines.filter((line) => !line.startsWith("#")).slice(1);
  test(`the ${rows.length} answers of ${table.split("/").at(-1)}`, () => {
    assert(rows.length > 100);
    for (const row of rows) {
      const [filter, format, width, height, hash] = row.split("\t");
      const [Samples, channels] = FORMATS[format];
      const alpha = channels % 2 === 0 && format !== "rgb0";
      const image = input(Samples, channels, alpha, Number(width), Number(height));
      for (const backend of ["simd", "scalar"]) {
        const { data } = apply(image, filter, { alpha, backend });
        assert(data instanceof Samples);
        assert.equal(fnv1a(data), hash, `${row} on ${backend}`);
      }
    }
  });
}
