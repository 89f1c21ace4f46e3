// The picture before and after, with the divider between the two.

import { clamp, drag, find, onChoice } from "../dom.js";
import { complain } from "../notice.js";
import { type Recipe, UNCHANGED } from "../recipe.js";
import { Runner } from "../runner.js";
import type { Picture } from "../worker/picture.js";

/** The longer side of what is shown while the picture is fitted to the window. It is always filtered at full size. */
const FITTED_SIDE = 2048;
/** How long an outdated result is waited for, in milliseconds. It keeps the picture moving during a drag. */
const PATIENCE = 2000;

interface Scene {
  picture: Picture;
  recipe: Recipe;
  side: number;
}

export class Stage {
  #element = find("#stage");
  #runner = new Runner();
  #side = FITTED_SIDE;
  #wanted: Scene | undefined;
  #shown: Scene | undefined;
  #busySince: number | undefined;
  #impatience: number | undefined;
  #painted: (milliseconds: number) => void;

  /** `painted` is called once the latest recipe is on the screen, with the time that its filters took. */
  constructor(painted: (milliseconds: number) => void) {
    this.#painted = painted;
    mountDivider(this.#element);
    onChoice("view", (view) => this.#element.setAttribute("data-view", view));
    onChoice("zoom", (zoom) => {
      this.#element.setAttribute("data-zoom", zoom);
      this.#side = zoom === "fit" ? FITTED_SIDE : Number.POSITIVE_INFINITY;
      const { scrollWidth, scrollHeight, clientWidth, clientHeight } = this.#element;
      this.#element.scrollTo((scrollWidth - clientWidth) / 2, (scrollHeight - clientHeight) / 2);
      if (this.#wanted) this.show(this.#wanted.picture, this.#wanted.recipe);
    });
  }

  /** Of the calls that come while the worker is busy, only the last is carried out. */
  show(picture: Picture, recipe: Recipe): void {
    this.#wanted = { picture, recipe, side: this.#side };
    if (this.#busySince === undefined) void this.#catchUp();
    else this.#impatience ??= setTimeout(() => this.#runner.stop(), this.#busySince + PATIENCE - performance.now());
  }

  async #catchUp(): Promise<void> {
    this.#element.setAttribute("aria-busy", "true");
    for (let done: Scene | undefined; this.#wanted && this.#wanted !== done; ) {
      done = this.#wanted;
      this.#busySince = performance.now();
      await this.#paint(done).catch((error) => complain("Cannot filter this picture", error));
      clearTimeout(this.#impatience);
      this.#impatience = undefined;
    }
    this.#busySince = undefined;
    this.#element.setAttribute("aria-busy", "false");
  }

  async #paint(scene: Scene): Promise<void> {
    const { picture, recipe, side } = scene;
    if (picture !== this.#shown?.picture || side !== this.#shown.side) {
      const { bitmap } = await this.#runner.run("render", picture, UNCHANGED, side);
      this.#element.style.setProperty("--width", String(picture.width));
      this.#element.style.setProperty("--height", String(picture.height));
      this.#element.classList.toggle("tiny", Math.max(picture.width, picture.height) < 300);
      put("#after", await createImageBitmap(bitmap));
      put("#before", bitmap);
      this.#shown = scene;
    }
    const { bitmap, milliseconds } = await this.#runner.run("render", picture, recipe, side);
    put("#after", bitmap);
    if (scene === this.#wanted) this.#painted(milliseconds);
  }
}

function put(selector: string, bitmap: ImageBitmap): void {
  const canvas = find<HTMLCanvasElement>(selector);
  canvas.width = bitmap.width;
  canvas.height = bitmap.height;
  canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
}

function mountDivider(stage: HTMLElement): void {
  const divider = find("#divider");
  let split = 0;
  function place(percent: number): void {
    split = clamp(percent, 0, 100);
    stage.style.setProperty("--split", `${split}%`);
    divider.setAttribute("aria-valuenow", split.toFixed(0));
  }
  place(Number(divider.getAttribute("aria-valuenow")));

  divider.addEventListener("pointerdown", (event) => {
    const [from, width] = [split, find("#picture").clientWidth];
    drag(event, (dx) => place(from + (100 * dx) / width));
  });
  divider.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -2, ArrowDown: -2, ArrowRight: 2, ArrowUp: 2, Home: -100, End: 100 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    place(split + step);
  });
}
