// The lenses and regions of a recipe, as things on the picture that can be moved and resized.

import type { Box } from "../js/index.js";
import { clamp } from "./dom.js";
import type { Recipe, Region } from "./recipe.js";
import { infoOf, settingOf, withSettings } from "./settings.js";
import type { Size } from "./worker/picture.js";

/** Distances are in the picture's pixels, and each method returns what changes in the recipe. */
export interface Outline {
  name: string;
  kind: "lens" | "region";
  isRound: boolean;
  box: Box;
  moved(dx: number, dy: number): Partial<Recipe>;
  grown(dx: number, dy: number): Partial<Recipe>;
  removed(): Partial<Recipe>;
}

export function outlinesOf(recipe: Recipe, size: Size): Outline[] {
  return [
    ...recipe.chain.flatMap((filter, index) => lens(filter, index, recipe, size) ?? []),
    ...recipe.regions.map((it, index) => region(it, index, recipe, size)),
  ];
}

function region(it: Region, index: number, { regions }: Recipe, size: Size): Outline {
  const changed = (change: Partial<Box>): Partial<Recipe> => ({ regions: regions.with(index, { ...it, ...change }) });
  // Half of it may leave the picture, so that an ellipse can cover a corner.
  const corner = (value: number, length: number, side: number): number =>
    Math.round(clamp(value, -length / 2, side - length / 2)) || 0;
  const extent = (value: number, side: number): number => Math.round(clamp(value, 1, 2 * side));
  return {
    name: `${it.shape} ${index + 1}`,
    kind: "region",
    isRound: it.shape === "ellipse",
    box: it,
    moved: (dx, dy) =>
      changed({ x: corner(it.x + dx, it.width, size.width), y: corner(it.y + dy, it.height, size.height) }),
    grown: (dx, dy) =>
      changed({ width: extent(it.width + dx, size.width), height: extent(it.height + dy, size.height) }),
    removed: () => ({ regions: regions.toSpliced(index, 1) }),
  };
}

/** Any filter whose x, y and radius are lengths has a lens. It is written in percent, so that it suits any picture. */
function lens(filter: string, index: number, { chain }: Recipe, { width, height }: Size): Outline | undefined {
  const { name, keys } = infoOf(filter);
  const shorter = Math.min(width, height);
  const pixels = (keyName: string, side: number): number | undefined => {
    const key = keys.find((it) => it.name === keyName && it.domain.kind === "length");
    const value = key && settingOf(filter, key);
    return value ? Number.parseFloat(value) * (value.endsWith("%") ? side / 100 : 1) : undefined;
  };
  const [x, y] = [pixels("x", width), pixels("y", height)];
  if (x === undefined || y === undefined) return undefined;
  const radius = pixels("radius", shorter) ?? Math.max(0, Math.min(x, y, width - x, height - y));

  const percent = (value: number, side: number, min = 0): string =>
    `${clamp((100 * value) / side, min, 100).toFixed(1)}%`;
  const placed = (dx: number, dy: number, growth: number): Partial<Recipe> => {
    const disc = {
      x: percent(x + dx, width),
      y: percent(y + dy, height),
      radius: percent(radius + growth, shorter, 1),
    };
    return { chain: chain.with(index, withSettings(filter, disc)) };
  };
  return {
    name: `${name} lens`,
    kind: "lens",
    isRound: true,
    box: { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius },
    moved: (dx, dy) => placed(dx, dy, 0),
    // The grip is on the diagonal.
    grown: (dx, dy) => placed(0, 0, (dx + dy) / Math.SQRT2),
    removed: () => ({ chain: chain.toSpliced(index, 1) }),
  };
}
