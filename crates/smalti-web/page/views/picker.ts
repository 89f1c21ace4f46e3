// The dialog that offers every filter of the catalog, each shown on a thumbnail of the picture.

import { apply, canonical, filters } from "../../js/index.js";
import { find, stamp } from "../dom.js";

/** Where a filter's defaults are too gentle to show what it does, it starts from these. */
const STARTS: Record<string, string> = {
  box: "radius=5",
  gaussian: "sigma=3",
  "extended-box": "sigma=3",
  unsharp: "sigma=3,amount=2",
  convolve: "weights=-1 -1 -1;-1 8 -1;-1 -1 -1",
  erode: "radius=2",
  dilate: "radius=2",
  median: "radius=3",
  sharpen: "amount=2",
  diffuse: "radius=4",
  light: "radius=40%",
  magnify: "radius=35%",
  funhouse: "radius=40%",
};

export function mountPicker(opener: HTMLElement, picked: (filter: string) => void): void {
  const dialog = find<HTMLDialogElement>("#picker");
  const choices = filters().map(({ name, summary }) => {
    const filter = canonical(name in STARTS ? `${name}:${STARTS[name]}` : name);
    const element = stamp("choice");
    find("strong", element).textContent = name;
    find("span", element).textContent = summary;
    element.addEventListener("click", () => {
      dialog.close();
      picked(filter);
    });
    find(".choices", dialog).append(element);
    return { filter, canvas: find<HTMLCanvasElement>("canvas", element) };
  });

  opener.addEventListener("click", () => {
    dialog.showModal();
    let thumbnail: ImageData | undefined;
    for (const { filter, canvas } of choices) {
      thumbnail ??= middleOf(find<HTMLCanvasElement>("#before"), canvas.width, canvas.height);
      if (thumbnail) canvas.getContext("2d")?.putImageData(apply(thumbnail, filter), 0, 0);
    }
  });
  find(".close", dialog).addEventListener("click", () => dialog.close());
  // A click on the backdrop goes to the dialog itself.
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
}

function middleOf(picture: HTMLCanvasElement, width: number, height: number): ImageData | undefined {
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  const scale = 2 * Math.max(width / picture.width, height / picture.height);
  const [wide, high] = [picture.width * scale, picture.height * scale];
  if (context) context.imageSmoothingQuality = "high";
  context?.drawImage(picture, (width - wide) / 2, (height - high) / 2, wide, high);
  return context?.getImageData(0, 0, width, height);
}
