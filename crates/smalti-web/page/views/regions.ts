// The list of regions, where each can also be typed.

import { find, findAll, label, stamp } from "../dom.js";
import { reason } from "../notice.js";
import { geometry, MAX_REGIONS, parseGeometry, type Region, type Store } from "../recipe.js";
import type { Size } from "../worker/picture.js";

/** Returns a function that lists them anew, for when the picture's size has changed. */
export function mountRegions(store: Store, size: () => Size): () => void {
  const list = find("#regions");
  const problem = find("#region-problem");
  const invert = find<HTMLInputElement>("#invert");
  const adders = findAll<HTMLButtonElement>("[data-shape]");

  for (const button of adders) {
    button.addEventListener("click", () => {
      const { regions } = store.recipe;
      store.update({ regions: [...regions, fresh(button.dataset.shape as Region["shape"], regions.length, size())] });
      findAll(".frame.region").at(-1)?.focus({ preventScroll: true });
    });
  }
  invert.addEventListener("change", () => store.update({ invert: invert.checked }));

  function newRow(index: number): HTMLElement {
    const row = stamp("region");
    const field = find<HTMLInputElement>("input", row);
    field.addEventListener("change", () => {
      try {
        const box = parseGeometry(field.value);
        store.update({ regions: store.recipe.regions.map((old, at) => (at === index ? { ...old, ...box } : old)) });
        show();
      } catch (error) {
        problem.textContent = reason(error);
      }
    });
    find("button", row).addEventListener("click", () => {
      store.update({ regions: store.recipe.regions.toSpliced(index, 1) });
      if (!row.isConnected) adders[0]?.focus();
    });
    return row;
  }

  function show(): void {
    const { regions } = store.recipe;
    while (list.children.length > regions.length) list.lastElementChild?.remove();
    for (const [index, region] of regions.entries()) {
      const row = list.children[index] ?? list.appendChild(newRow(index));
      const name = `${region.shape} ${index + 1}`;
      find(".name", row).textContent = region.shape;
      find<HTMLInputElement>("input", row).value = geometry(region);
      label(find("input", row), `Width x height + x + y of ${name}`);
      label(find("button", row), `Remove ${name}`);
    }
    // Whoever hides a face must not think it hidden.
    const lost = regions.findIndex((region) => misses(region, size()));
    problem.textContent = lost < 0 ? "" : `${regions[lost]?.shape} ${lost + 1} misses the picture`;
    invert.checked = store.recipe.invert;
    for (const button of adders) button.disabled = regions.length >= MAX_REGIONS;
  }
  store.watch(show);
  return show;
}

function misses({ x, y, width, height }: Region, size: Size): boolean {
  return Math.max(x, 0) >= Math.min(x + width, size.width) || Math.max(y, 0) >= Math.min(y + height, size.height);
}

/** A region near the middle, a little off the one before it. */
function fresh(shape: Region["shape"], index: number, { width, height }: Size): Region {
  const corner = 0.3 + 0.04 * (index % 6);
  const part = (share: number, side: number): number => Math.max(1, Math.round(share * side));
  const [x, y] = [Math.floor(corner * width), Math.floor(corner * height)];
  return { shape, x, y, width: part(0.4, width), height: part(0.4, height) };
}
