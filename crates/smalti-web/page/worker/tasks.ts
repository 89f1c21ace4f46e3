// The worker: everything whose time grows with the picture.

import { apply, init, type Options } from "../../js/index.js";
import { coverage, type Recipe } from "../recipe.js";
import { decode } from "./decode.js";
import { type Bytes, type Picture, toImageData } from "./picture.js";
import { encodePng } from "./png.js";

export type Tasks = typeof tasks;
export type Reply<T> = { result: T } | { error: string };

/** For how many milliseconds a timed run is repeated. A browser optimizes code only once it has run for a while. */
const TRIAL = 500;

const tasks = {
  /** A file, or the address of one. */
  async open(source: Blob | string): Promise<Picture> {
    if (typeof source !== "string") return decode(source);
    const response = await fetch(source);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return decode(await response.blob());
  },

  /** The result, scaled down where a side is longer than `side`. */
  async render(picture: Picture, recipe: Recipe, side: number): Promise<{ bitmap: ImageBitmap; milliseconds: number }> {
    const { result, milliseconds } = timed(await load(picture), recipe);
    const scale = Math.min(1, side / Math.max(picture.width, picture.height));
    const bitmap = await createImageBitmap(toImageData(result), {
      resizeWidth: Math.ceil(picture.width * scale),
      resizeHeight: Math.ceil(picture.height * scale),
      resizeQuality: "medium",
    });
    return { bitmap, milliseconds };
  },

  async race(
    picture: Picture,
    recipe: Recipe,
  ): Promise<{ simd: number; scalar: number; bytes: number; differing: number }> {
    const image = await load(picture);
    const [simd, scalar] = [best(image, recipe, "simd"), best(image, recipe, "scalar")];
    const [ours, theirs] = [simd.result.data, scalar.result.data];
    let differing = 0;
    for (let at = 0; at < ours.length; at++) if (ours[at] !== theirs[at]) differing++;
    return { simd: simd.milliseconds, scalar: scalar.milliseconds, bytes: ours.length, differing };
  },

  async save(picture: Picture, recipe: Recipe): Promise<Blob> {
    return encodePng(timed(await load(picture), recipe).result);
  },
};

let loaded: { id: number; image: Bytes } | undefined;

async function load({ id, samples, width, height, channels }: Picture): Promise<Bytes> {
  await init();
  if (loaded?.id !== id) {
    loaded = { id, image: { data: new Uint8Array(await samples.arrayBuffer()), width, height, channels } };
  }
  return loaded.image;
}

interface Run {
  result: Bytes;
  milliseconds: number;
}

function timed(image: Bytes, recipe: Recipe, backend: Options["backend"] = "simd"): Run {
  const start = performance.now();
  const result = apply(image, recipe.chain, { ...coverage(recipe), backend });
  return { result, milliseconds: performance.now() - start };
}

function best(image: Bytes, recipe: Recipe, backend: Options["backend"]): Run {
  const end = performance.now() + TRIAL;
  let fastest = timed(image, recipe, backend);
  while (performance.now() < end) {
    const run = timed(image, recipe, backend);
    if (run.milliseconds < fastest.milliseconds) fastest = run;
  }
  return fastest;
}

addEventListener("message", async ({ data }: MessageEvent<{ name: keyof Tasks; args: never[] }>) => {
  try {
    const task: (...args: never[]) => Promise<object> = tasks[data.name];
    const result = await task(...data.args);
    postMessage({ result }, { transfer: Object.values(result).filter((part) => part instanceof ImageBitmap) });
  } catch (error) {
    postMessage({ error: error instanceof Error ? error.message : String(error) });
  }
});
