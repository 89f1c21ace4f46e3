import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { apply, canonical, filters, init } from "smalti";
import { stopsOf } from "../dist/page/stops.js";

const CRATE = fileURLToPath(new URL("..", import.meta.url));
const row = (...samples) => ({ data: Uint8Array.from(samples), width: samples.length, height: 1, channels: 1 });

test("a call before init says so, and a failed init can be repeated", async () => {
  assert.throws(() => apply(row(0), "box"), /await init\(\) first/);
  await assert.rejects(init(new Uint8Array(8)), WebAssembly.CompileError);
  await init();
});

test("a chain is its filters one after the other, and leaves its input alone", () => {
  const image = row(0, 90, 0, 30, 200);
  assert.deepEqual(apply(image, ["box", "emboss"]), apply(apply(image, "box"), "emboss"));
  assert.deepEqual(apply(image, []), image);
  assert.deepEqual(image, row(0, 90, 0, 30, 200));
  assert.equal(apply(row(), "box").data.length, 0);
});

test("a view into a larger buffer is read from its own start", () => {
  const data = Buffer.from([7, 7, 0, 90, 0, 7]).subarray(2, 5);
  assert.deepEqual(apply({ ...row(0, 0, 0), data }, "box:border=wrap"), row(30, 30, 30));
});

test("regions, ellipses and a mask limit the filter", () => {
  const within = (options) => [...apply(row(0, 0, 0, 0, 0), "emboss:bias=100", options).data];
  const box = (x, width, y = 0, height = 1) => ({ x, y, width, height });
  assert.deepEqual(within({ regions: [box(-1, 2), box(3, 1)] }), [100, 0, 0, 100, 0]);
  assert.deepEqual(within({ ellipses: [box(0, 5, 0, 5)] }), [0, 100, 100, 100, 0]);
  assert.deepEqual(within({ regions: [box(1, 1)], invert: true }), [100, 0, 100, 100, 100]);
  assert.deepEqual(within({ regions: [box(0, 1)], mask: Uint8Array.of(0, 0, 51, 255, 0) }), [100, 0, 20, 100, 0]);
  assert.deepEqual(within({ regions: [] }), [0, 0, 0, 0, 0]);
});

test("bad arguments are errors that name their cause, and the module works on", () => {
  const image = row(1, 2, 3);
  for (const [call, message] of [
    [() => apply(image, "gausian"), /did you mean "gaussian"/],
    [() => apply(image, "box:radius=2001"), /radius cannot be "2001"/],
    [() => apply(image, [5]), /a filter must be a string, not Number/],
    [() => apply(image), /a chain must be an array, not Undefined/],
    [() => apply(null, "box"), /width must be a number/],
    [() => apply({ ...image, width: 2 ** 32 + 3 }, "box"), /width cannot be 4294967299/],
    [() => apply({ ...image, height: 0.5 }, "box"), /height cannot be 0.5/],
    [() => apply({ ...image, width: 2 }, "box"), /data has 3 samples, .* call for 2/],
    [() => apply({ ...image, channels: 5 }, "box"), /channels cannot be 5/],
    [() => apply({ ...image, data: [1, 2, 3] }, "box"), /Float32Array, not Array/],
    [() => apply({ ...image, data: new Float64Array(3) }, "box"), /not Float64Array/],
    [() => apply({ data: new Uint8Array(2 ** 30 + 2 ** 17), width: 2 ** 15, height: 2 ** 13 + 1 }, "box"), /1 GiB/],
    [() => apply(image, "box", { alpha: true }), /alpha cannot be true where channels is 1/],
    [() => apply(image, "box", { region: [] }), /unknown option "region"/],
    [() => apply(image, "box", { backend: "gpu" }), /unknown back end "gpu"/],
    [() => apply(image, "box", { invert: "no" }), /invert must be true or false/],
    [() => apply(image, "box", { regions: [[0, 0, 1, 1]] }), /a region's x must be a number/],
    [() => apply(image, "box", { ellipses: [{ x: 0, y: 0, width: -1, height: 1 }] }), /width cannot be -1/],
    [() => apply(image, "box", { mask: new Uint8Array(4) }), /mask has 4 samples/],
    [() => apply(image, "box", { mask: new Float32Array(3) }), /mask must be a Uint8Array/],
  ]) {
    assert.throws(call, message);
  }
  assert.deepEqual(apply(image, "dilate"), row(2, 3, 3));
});

test("every stop of every slider is a value that its filter takes", () => {
  assert.equal(canonical(" Soften: 5, BORDER=clamp"), "box:radius=5");
  for (const { name, keys } of filters()) {
    for (const key of keys) {
      const stops = stopsOf(key.domain);
      for (const stop of stops) canonical(`${name}:${key.name}=${stop}`);
      if ("min" in key.domain) assert.deepEqual([stops[0], stops.at(-1)], [`${key.domain.min}`, `${key.domain.max}`]);
    }
  }
});

test("the packed archive installs, has types, and runs the manual's example", (context) => {
  const folder = mkdtempSync(join(tmpdir(), "smalti-"));
  context.after(() => rmSync(folder, { recursive: true }));
  // Under `npm test`, these would point every npm at this crate.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_.*prefix$/.test(name)));
  const run = (command, ...args) => execFileSync(command, args, { cwd: folder, env, encoding: "utf8" }).trim();

  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  const archive = run("npm", "pack", "--silent", "--ignore-scripts", CRATE);
  run("npm", "install", "--offline", "--no-audit", "--no-fund", `./${archive}`);

  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(join(CRATE, "../../docs/web.md"), "utf8"));
  const types = `
    export const words = (data: Uint16Array): Uint16Array => apply({ data, width: 1, height: 1 }, "box").data;
    export const canvas = (image: ImageData): ImageData => apply(image, ["box"], { regions: [] });
    // @ts-expect-error
    export const doubles = (data: Float64Array) => apply({ data, width: 1, height: 1 }, "box");`;
  writeFileSync(join(folder, "use.ts"), example + types);
  run(process.execPath, join(CRATE, "node_modules/typescript/bin/tsc"), "--strict", "--module", "nodenext", "use.ts");
  assert.match(run(process.execPath, "use.js"), /Uint8Array\(3\) \[ 30, 30, 30 \]/);
});
