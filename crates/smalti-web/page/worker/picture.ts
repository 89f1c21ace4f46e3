// Pictures as the command sees them: RGB where the file has no alpha, since some filters treat the two differently.

import type { Pixels } from "../../js/index.js";

export interface Size {
  width: number;
  height: number;
}

export interface Picture extends Size {
  /** Tells pictures apart after they have been copied to a worker. */
  id: number;
  channels: 3 | 4;
  /** A blob goes to a worker without being copied, so the page's own thread never touches the samples. */
  samples: Blob;
}

export type Bytes = Required<Pixels<Uint8Array>>;

export function withoutAlpha(rgba: Uint8Array): Uint8Array {
  const rgb = new Uint8Array((rgba.length / 4) * 3);
  for (let from = 0, to = 0; to < rgb.length; from += 4, to += 3) {
    rgb[to] = rgba[from] as number;
    rgb[to + 1] = rgba[from + 1] as number;
    rgb[to + 2] = rgba[from + 2] as number;
  }
  return rgb;
}

export function toImageData({ data, width, height, channels }: Bytes): ImageData {
  if (channels === 4) return new ImageData(new Uint8ClampedArray(data.buffer as ArrayBuffer), width, height);
  const image = new ImageData(width, height);
  const rgba = image.data;
  for (let from = 0, to = 0; from < data.length; from += 3, to += 4) {
    rgba[to] = data[from] as number;
    rgba[to + 1] = data[from + 1] as number;
    rgba[to + 2] = data[from + 2] as number;
    rgba[to + 3] = 255;
  }
  return image;
}
