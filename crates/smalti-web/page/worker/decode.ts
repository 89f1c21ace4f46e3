// A file's stored values, upright, by way of the browser's decoders.

import { type Picture, withoutAlpha } from "./picture.js";
import { declaresAlpha } from "./png.js";

export async function decode(file: Blob): Promise<Picture> {
  const bitmap = await createImageBitmap(file, { premultiplyAlpha: "none", colorSpaceConversion: "none" }).catch(() => {
    throw new Error("it is damaged, or not a picture that this browser reads. Try a JPEG, PNG or WebP file.");
  });
  const { width, height } = bitmap;
  const drawn = throughCanvas(bitmap);
  const isOpaque = allOpaque(drawn);
  const rgba = isOpaque ? drawn : ((await throughVideoFrame(bitmap, drawn)) ?? drawn);
  const channels = isOpaque && !(await declaresAlpha(file)) ? 3 : 4;
  const samples = new Blob([(channels === 3 ? withoutAlpha(rgba) : rgba) as Uint8Array<ArrayBuffer>]);
  return { id: Math.random(), width, height, channels, samples };
}

function allOpaque(rgba: Uint8Array): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (rgba[at] !== 255) return false;
  return true;
}

/** A canvas multiplies colors by alpha, which rounds those of translucent pixels. */
function throughCanvas(bitmap: ImageBitmap): Uint8Array {
  const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("the browser has no memory for it");
  context.drawImage(bitmap, 0, 0);
  return new Uint8Array(context.getImageData(0, 0, bitmap.width, bitmap.height).data.buffer);
}

/** A video frame can hand them over exactly. No standard promises that, so they must also round to what was `drawn`. */
async function throughVideoFrame(bitmap: ImageBitmap, drawn: Uint8Array): Promise<Uint8Array | undefined> {
  const exact = new Uint8Array(drawn.length);
  let frame: VideoFrame | undefined;
  try {
    frame = new VideoFrame(bitmap, { timestamp: 0 });
    if (frame.format !== "RGBA" && frame.format !== "BGRA") return undefined;
    await frame.copyTo(exact);
    if (frame.format === "BGRA") swapRedAndBlue(exact);
  } catch {
    return undefined;
  } finally {
    frame?.close();
  }
  const agrees = (value: number, at: number): boolean => {
    const error = Math.abs(value - (drawn[at] as number));
    return at % 4 === 3 ? error === 0 : error * (drawn[at | 3] as number) <= 2 * 255;
  };
  return exact.every(agrees) ? exact : undefined;
}

function swapRedAndBlue(pixels: Uint8Array): void {
  for (let at = 0; at < pixels.length; at += 4) {
    const first = pixels[at] as number;
    pixels[at] = pixels[at + 2] as number;
    pixels[at + 2] = first;
  }
}
