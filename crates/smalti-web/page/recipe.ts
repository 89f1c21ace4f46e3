// What is done to the picture. Every control reads it from one store and writes it back there.

import type { Box, Options } from "../js/index.js";

export interface Region extends Box {
  shape: "rectangle" | "ellipse";
}

export interface Recipe {
  /** Filters in canonical text. */
  chain: readonly string[];
  /** With none, the whole picture is filtered. */
  regions: readonly Region[];
  invert: boolean;
}

export const MAX_FILTERS = 32;
export const MAX_REGIONS = 64;
export const UNCHANGED: Recipe = { chain: [], regions: [], invert: false };

export class Store {
  #recipe: Recipe;
  #listeners: ((recipe: Recipe) => void)[] = [];

  constructor(recipe: Recipe) {
    this.#recipe = recipe;
  }

  get recipe(): Recipe {
    return this.#recipe;
  }

  update(change: Partial<Recipe>): void {
    const next = { ...this.#recipe, ...change };
    if (next.regions.length === 0) next.invert = false;
    if (JSON.stringify(next) === JSON.stringify(this.#recipe)) return;
    this.#recipe = next;
    for (const listener of this.#listeners) listener(next);
  }

  /** Calls back now, and after each change. */
  watch(listener: (recipe: Recipe) => void): void {
    this.#listeners.push(listener);
    listener(this.#recipe);
  }
}

/** The recipe's regions, as `apply` takes them. */
export function coverage({ regions, invert }: Recipe): Options {
  if (regions.length === 0) return {};
  return {
    regions: regions.filter((region) => region.shape === "rectangle"),
    ellipses: regions.filter((region) => region.shape === "ellipse"),
    invert,
  };
}

/** The name of the command's flag for a region, which the page's address uses too. */
export function flagOf({ shape }: Region): string {
  return shape === "ellipse" ? "ellipse" : "region";
}

/** `WxH+X+Y`, as the command takes it. */
export function geometry({ x, y, width, height }: Box): string {
  const signed = (value: number): string => (value < 0 ? `${value}` : `+${value}`);
  return `${width}x${height}${signed(x)}${signed(y)}`;
}

export function parseGeometry(text: string): Box {
  const match = /^(\d{1,6})x(\d{1,6})([+-]\d{1,6})([+-]\d{1,6})$/.exec(text.trim());
  if (!match) throw new Error(`"${text}" is not a region; write WIDTHxHEIGHT+X+Y, as in 300x200+40+60`);
  return { x: Number(match[3]), y: Number(match[4]), width: Number(match[1]), height: Number(match[2]) };
}
