// The times of the SIMD and the scalar back end, and whether their bytes agree.

import { find } from "../dom.js";
import { complain } from "../notice.js";
import type { Recipe } from "../recipe.js";
import { Runner } from "../runner.js";
import type { Picture } from "../worker/picture.js";

/** Above this many pixels the reference can take a minute, so it runs only when asked. */
const UNASKED_PIXELS = 4_000_000;
/** How long the controls must rest before it starts, in milliseconds. */
const REST = 400;

type State = "waiting" | "offered" | "running" | "same" | "different";

export class Race {
  #element = find("#race");
  #runner = new Runner();
  #timer: number | undefined;

  /** Drops the figures, which a change has outdated. */
  cancel(): void {
    clearTimeout(this.#timer);
    this.#runner.stop();
    this.#say("waiting", "Filtering…");
  }

  /** Shows the time of the picture on the screen, and then gets the rest. */
  begin(picture: Picture, recipe: Recipe, simd: number): void {
    this.cancel();
    this.#showTimes(simd);
    const start = (): void => void this.#run(picture, recipe);
    find("button", this.#element).onclick = start;
    if (picture.width * picture.height > UNASKED_PIXELS) this.#say("offered", "");
    else this.#timer = setTimeout(start, REST);
  }

  async #run(picture: Picture, recipe: Recipe): Promise<void> {
    this.#say("running", "Running the scalar reference…");
    try {
      const { simd, scalar, bytes, differing } = await this.#runner.run("race", picture, recipe);
      this.#showTimes(simd, scalar);
      const all = bytes.toLocaleString("en");
      if (differing === 0) this.#say("same", `All ${all} bytes agree`);
      else this.#say("different", `${differing.toLocaleString("en")} of ${all} bytes differ`);
    } catch (error) {
      complain("Cannot compare the back ends", error);
    }
  }

  #say(state: State, text: string): void {
    this.#element.setAttribute("data-state", state);
    find("#verdict").textContent = text;
  }

  #showTimes(simd: number, scalar?: number): void {
    // Browsers round their clocks, some to a whole millisecond.
    const ratio = scalar !== undefined && simd >= 1 ? scalar / simd : 0;
    find("#ratio").textContent = ratio >= 1.5 ? `${ratio.toFixed(ratio < 10 ? 1 : 0)}× as fast` : "";
    for (const [name, time] of Object.entries({ simd, scalar })) {
      const row = find(`#${name}`);
      find(".time", row).textContent = time === undefined ? "–" : duration(time);
      row.style.setProperty("--share", String(scalar ? (time ?? 0) / Math.max(simd, scalar) : 0));
    }
  }
}

function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`;
}
