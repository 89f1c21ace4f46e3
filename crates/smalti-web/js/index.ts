import load, * as wasm from "../wasm/smalti.js";
import type { FilterInfo } from "./catalog.js";
import { flag, kindOf, list, text, whole } from "./checks.js";

export type { Domain, FilterInfo, KeyInfo } from "./catalog.js";

export type Samples = Uint8Array | Uint8ClampedArray | Uint16Array | Float32Array;

/** Packed rows of interleaved samples, from the top. */
export interface Pixels<T extends Samples = Samples> {
  data: T;
  width: number;
  height: number;
  /** From 1 to 4. By default 4, as in an `ImageData`. */
  channels?: number;
}

/** In whole pixels. It may reach outside the image. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Options {
  /** Whether the last of 2 or 4 channels is straight alpha, as it is by default. Only 4 channels can do without. */
  alpha?: boolean;
  /** Filter only these rectangles. An empty list is nothing. */
  regions?: readonly Box[];
  /** Filter only the ellipses in these rectangles. */
  ellipses?: readonly Box[];
  /** How much of the result each pixel gets, from 0 to 255. */
  mask?: Uint8Array | Uint8ClampedArray;
  /** Filter what the regions, ellipses and mask leave out instead. */
  invert?: boolean;
  /** The vector kernels, by default, or the plain reference. Both give the same bytes. */
  backend?: "simd" | "scalar";
}

const OPTIONS = ["alpha", "regions", "ellipses", "mask", "invert", "backend"];
const MAX_SIDE = 2 ** 20;
const MAX_REGION = 2 ** 21;
/** The module has 4 GiB of addresses, and some filters need a second image. */
const MAX_BYTES = 2 ** 30;

let loading: Promise<unknown> | undefined;
let isLoaded = false;

/**
 * Loads the WebAssembly module. Await it once, in each worker too, before any other call.
 *
 * @param module Where the module is, if a bundler has moved it away from this script.
 */
export async function init(module?: string | URL | Response | BufferSource | WebAssembly.Module): Promise<void> {
  loading ??= load({ module_or_path: module ?? ownModule() }).catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  await loading;
  isLoaded = true;
}

function ownModule(): URL | BufferSource {
  type NodeJs = { process?: { getBuiltinModule?(name: "node:fs"): { readFileSync(url: URL): BufferSource } } };
  const url = new URL("../wasm/smalti_bg.wasm", import.meta.url);
  // Node.js cannot fetch a file, and an import of node:fs would trouble every bundler.
  const files = url.protocol === "file:" ? (globalThis as NodeJs).process?.getBuiltinModule?.("node:fs") : undefined;
  return files?.readFileSync(url) ?? url;
}

function loaded(): typeof wasm {
  if (!isLoaded) throw new Error("Smalti is not loaded yet: await init() first");
  return wasm;
}

/** Every filter, with its keys. */
export function filters(): FilterInfo[] {
  return JSON.parse(loaded().catalog());
}

/** Checks a filter's text, and returns it with only the keys that differ from their defaults. */
export function canonical(filter: string): string {
  return loaded().canonical(text("a filter", filter));
}

/**
 * Applies a filter, such as `"gaussian:sigma=3"`, or a chain of them, and returns a new image of the same kind.
 *
 * It runs on the calling thread, so give large images to a worker.
 */
export function apply<T extends Pixels>(image: T, chain: string | readonly string[], options?: Options): Filtered<T>;
export function apply(image: Pixels, chain: string | readonly string[], options: Options = {}): Pixels {
  const { data, width, height, channels = 4 } = image ?? {};
  whole("width", width, 0, MAX_SIDE);
  whole("height", height, 0, MAX_SIDE);
  const job = newJob(width, height, whole("channels", channels, 1, 4), options);
  try {
    for (const filter of typeof chain === "string" ? [chain] : list("a chain", chain)) {
      job.filter(text("a filter", filter));
    }
    cover(job, width * height, options);
    const result = run(job, data, width * height * channels);
    if (kindOf(image) !== "ImageData") return { data: result, width, height, channels };
    const { colorSpace } = image as ImageData;
    return new ImageData(result as ImageDataArray, width, height, { colorSpace });
  } finally {
    job.free();
  }
}

/** What {@link apply} makes of a `T`. It names no class of the DOM, so that it also compiles for Node.js alone. */
export type Filtered<T extends Pixels> = T extends { colorSpace: string } ? T : Required<Pixels<Plain<T["data"]>>>;

/** A subclass, such as the `Buffer` of Node.js, comes back as its base. */
type Plain<T extends Samples> = T extends Uint8Array ? Uint8Array : T;

function newJob(width: number, height: number, channels: number, options: Options): wasm.Job {
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined) throw new TypeError(`unknown option "${unknown}"; choose from ${OPTIONS.join(", ")}`);
  const { alpha = channels % 2 === 0, backend = "simd" } = options;
  if (backend !== "simd" && backend !== "scalar") {
    throw new RangeError(`unknown back end "${backend}"; choose from simd, scalar`);
  }
  return new (loaded().Job)(width, height, channels, flag("alpha", alpha), backend === "scalar");
}

function cover(job: wasm.Job, pixels: number, { regions, ellipses, mask, invert = false }: Options): void {
  if (regions !== undefined) job.regions(flatten(list("regions", regions)), false);
  if (ellipses !== undefined) job.regions(flatten(list("ellipses", ellipses)), true);
  if (mask !== undefined) {
    if (!["Uint8Array", "Uint8ClampedArray"].includes(kindOf(mask))) {
      throw new TypeError(`mask must be a Uint8Array or a Uint8ClampedArray, not ${kindOf(mask)}`);
    }
    job.mask(sized("mask", mask, pixels) as Uint8Array);
  }
  job.invert(flag("invert", invert));
}

function flatten(boxes: readonly Box[]): Int32Array {
  const numbers = boxes.flatMap((box) => [
    whole("a region's x", box?.x, -MAX_REGION, MAX_REGION),
    whole("a region's y", box.y, -MAX_REGION, MAX_REGION),
    whole("a region's width", box.width, 0, MAX_REGION),
    whole("a region's height", box.height, 0, MAX_REGION),
  ]);
  return Int32Array.from(numbers);
}

function run(job: wasm.Job, data: Samples, length: number): Samples {
  switch (kindOf(data)) {
    case "Uint8Array":
      return job.run_u8(sized("data", data, length) as Uint8Array);
    case "Uint8ClampedArray":
      return new Uint8ClampedArray(job.run_u8(sized("data", data, length) as Uint8Array).buffer);
    case "Uint16Array":
      return job.run_u16(sized("data", data, length) as Uint16Array);
    case "Float32Array":
      return job.run_f32(sized("data", data, length) as Float32Array);
    default:
      throw new TypeError(
        `data must be a Uint8Array, Uint8ClampedArray, Uint16Array or Float32Array, not ${kindOf(data)}`,
      );
  }
}

function sized(name: string, samples: Samples, length: number): Samples {
  if (samples.length !== length) {
    throw new RangeError(`${name} has ${samples.length} samples, but the image's size and channels call for ${length}`);
  }
  if (samples.byteLength > MAX_BYTES)
    throw new RangeError(`${name} has ${samples.byteLength} bytes; the limit is 1 GiB`);
  return samples;
}
