// The recipe in the page's address, in the command's words: #f=gaussian:sigma=3&ellipse=300x200+40+60&invert
// It follows the #, so no server sees it.

import { canonical } from "../js/index.js";
import { flagOf, geometry, MAX_FILTERS, MAX_REGIONS, parseGeometry, type Recipe, type Region } from "./recipe.js";

export function toHash({ chain, regions, invert }: Recipe): string {
  const readable = (text: string): string => encodeURIComponent(text).replace(/%(3A|3D|2C|3B)/g, decodeURIComponent);
  const parts = [
    ...(chain.length > 0 ? chain : [""]).map((filter) => `f=${readable(filter)}`),
    ...regions.map((region) => `${flagOf(region)}=${geometry(region)}`),
    ...(invert ? ["invert"] : []),
  ];
  return `#${parts.join("&")}`;
}

/** Throws where any part is not understood, since the rest alone would be another recipe. */
export function fromHash(hash: string): Recipe {
  const chain: string[] = [];
  const regions: Region[] = [];
  let invert = false;
  for (const part of hash.slice(1).split("&").filter(Boolean).map(decode)) {
    const [, name, value = ""] = /^(f|region|ellipse)=(.*)$/s.exec(part) ?? [];
    if (part === "invert") invert = true;
    else if (name === undefined) throw new Error(`"${part}" is none of f=, region=, ellipse= and invert`);
    else if (name !== "f")
      regions.push({ ...parseGeometry(value), shape: name === "region" ? "rectangle" : "ellipse" });
    else if (value !== "") chain.push(canonical(value));
    if (chain.length > MAX_FILTERS) throw new Error(`it has more than ${MAX_FILTERS} filters`);
    if (regions.length > MAX_REGIONS) throw new Error(`it has more than ${MAX_REGIONS} regions`);
  }
  if (invert && regions.length === 0) throw new Error("invert needs a region or an ellipse");
  return { chain, regions, invert };
}

/** A % that starts no escape stands for itself, as in a typed `x=30%,y=40%`. */
function decode(part: string): string {
  try {
    return decodeURIComponent(part.replace(/%(?![0-9a-f]{2})/gi, "%25"));
  } catch {
    throw new Error(`"${part}" has a damaged % escape`);
  }
}
