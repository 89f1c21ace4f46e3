// The recipe as a line of code.

import type { Box } from "../js/index.js";
import { coverage, flagOf, geometry, type Recipe } from "./recipe.js";

export type Language = "shell" | "python" | "rust" | "javascript";

/** The name of the saved result. */
export function resultName(file: string): string {
  return `${file.replace(/\.[^.]*$/, "")}-smalti.png`;
}

export function snippet(language: Language, recipe: Recipe, file: string): string {
  return { shell, python, rust, javascript }[language](recipe, file);
}

function shell({ chain, regions, invert }: Recipe, file: string): string {
  const path = file.startsWith("-") ? `./${file}` : file;
  // The command wants a filter, and this one changes nothing.
  const filters = chain.length > 0 ? chain : ["box:radius=0"];
  const words = [
    ...["smalti", "apply", path, "-o", resultName(path)],
    ...filters.flatMap((filter) => ["-f", filter]),
    ...regions.flatMap((region) => [`--${flagOf(region)}`, geometry(region)]),
    ...(invert ? ["--invert"] : []),
  ];
  return words.map((word) => (/^\w[\w%+,./:=-]*$|^-[\w-]+$/.test(word) ? word : quoted(word))).join(" ");
}

function quoted(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

function python(recipe: Recipe): string {
  const lists = boxLists(recipe, (box) => `(${numbers(box)})`).map(([name, boxes]) => `${name}=${boxes}`);
  const parts = ["image", strings(recipe.chain), ...lists, ...(recipe.invert ? ["invert=True"] : [])];
  return `result = smalti.apply(${parts.join(", ")})`;
}

function javascript(recipe: Recipe): string {
  const literal = ({ x, y, width, height }: Box): string => `{ x: ${x}, y: ${y}, width: ${width}, height: ${height} }`;
  const lists = boxLists(recipe, literal).map(([name, boxes]) => `${name}: ${boxes}`);
  const options = [...lists, ...(recipe.invert ? ["invert: true"] : [])].join(", ");
  return `const result = apply(image, ${strings(recipe.chain)}${options && `, { ${options} }`});`;
}

function rust({ chain, regions, invert }: Recipe): string {
  const filters = chain.map((filter) => `${JSON.stringify(filter)}.parse()?`).join(", ");
  const plan = `Engine::new().plan(&[${filters}], image.shape())?`;
  if (regions.length === 0) return `${plan}.run_in_place(&mut image)?;`;
  const list = regions.map((region) => `Region::${region.shape}(${numbers(region)})?`).join(", ");
  return `${plan}.run_in_place_within(&mut image, Coverage::new().regions(&[${list}])${invert ? ".invert(true)" : ""})?;`;
}

/** The lists `regions` and `ellipses` that are not empty, each with its name. */
function boxLists(recipe: Recipe, literal: (box: Box) => string): [string, string][] {
  const { regions = [], ellipses = [] } = coverage(recipe);
  return Object.entries({ regions, ellipses })
    .filter(([, boxes]) => boxes.length > 0)
    .map(([name, boxes]) => [name, `[${boxes.map(literal).join(", ")}]`]);
}

function strings(texts: readonly string[]): string {
  return `[${texts.map((text) => JSON.stringify(text)).join(", ")}]`;
}

function numbers({ x, y, width, height }: Box): string {
  return [x, y, width, height].join(", ");
}
