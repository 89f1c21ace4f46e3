// The outlines on the picture, moved and resized by pointer or keyboard.

import { clamp, drag, find, stamp } from "../dom.js";
import { type Outline, outlinesOf } from "../outlines.js";
import { MAX_REGIONS, type Store } from "../recipe.js";
import type { Size } from "../worker/picture.js";

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
/** A shorter drag is a click, in CSS pixels. */
const SLOP = 8;

/** Returns a function that draws the frames anew, for when the picture's size has changed. */
export function mountFrames(store: Store, size: () => Size): () => void {
  const layer = find("#frames");
  const scale = (): number => size().width / layer.getBoundingClientRect().width;
  let outlines: Outline[] = [];

  function newFrame(index: number): HTMLElement {
    const frame = stamp("frame");
    frame.tabIndex = 0;
    frame.addEventListener("pointerdown", (event) => {
      const outline = outlines[index];
      const act = event.target === frame ? outline?.moved : outline?.grown;
      showResult();
      if (act) drag(event, (dx, dy) => store.update(act(dx * scale(), dy * scale())));
    });
    frame.addEventListener("keydown", (event) => {
      const [outline, arrow] = [outlines[index], ARROWS[event.key]];
      if (!outline || event.altKey || event.metaKey || event.ctrlKey) return;
      if (arrow) {
        showResult();
        const step = Math.ceil(Math.max(size().width, size().height) / 100);
        store.update((event.shiftKey ? outline.grown : outline.moved)(arrow[0] * step, arrow[1] * step));
        event.preventDefault();
      } else if (event.key === "Delete" || event.key === "Backspace") {
        store.update(outline.removed());
      }
    });
    return frame;
  }

  // A finger on the bare picture scrolls the page instead.
  layer.addEventListener("pointerdown", (event) => {
    const { regions } = store.recipe;
    if (event.pointerType === "touch" || regions.length >= MAX_REGIONS) return;
    const { left, top } = layer.getBoundingClientRect();
    const span = (from: number, by: number, side: number): [number, number] => {
      const pixel = (at: number): number => Math.round(clamp(at * scale(), 0, side));
      return [Math.min(pixel(from), pixel(from + by)), Math.abs(pixel(from + by) - pixel(from))];
    };
    drag(event, (dx, dy) => {
      const [x, width] = span(event.clientX - left, dx, size().width);
      const [y, height] = span(event.clientY - top, dy, size().height);
      const isDrag = Math.hypot(dx, dy) > SLOP && width > 0 && height > 0;
      store.update({ regions: isDrag ? [...regions, { shape: "rectangle", x, y, width, height }] : regions });
    });
  });

  function draw(): void {
    const { width, height } = size();
    if (store.recipe.regions.length > outlines.filter(({ kind }) => kind === "region").length) showResult();
    outlines = outlinesOf(store.recipe, size());
    while (layer.children.length > outlines.length) layer.lastElementChild?.remove();
    for (const [index, { name, kind, isRound, box }] of outlines.entries()) {
      const frame = (layer.children[index] ?? layer.appendChild(newFrame(index))) as HTMLElement;
      frame.className = `frame ${kind}${isRound ? " round" : ""}`;
      frame.setAttribute("aria-label", name);
      frame.style.left = `${(100 * box.x) / width}%`;
      frame.style.top = `${(100 * box.y) / height}%`;
      frame.style.width = `${(100 * box.width) / width}%`;
      frame.style.height = `${(100 * box.height) / height}%`;
      // Small ones lie on top, so that none is buried.
      frame.style.zIndex = String(Math.round(clamp(1000 - (500 * box.width) / width, 1, 1000)));
    }
  }
  store.watch(draw);
  return draw;
}

/** On the "before" side of the divider, a frame would seem to do nothing. */
function showResult(): void {
  const after = find<HTMLInputElement>("[name=view][value=after]");
  after.checked = true;
  after.dispatchEvent(new Event("change"));
}
