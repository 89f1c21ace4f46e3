// A canvas would save PNG too, but with the colors of translucent pixels rounded, and always with alpha.

import type { Bytes } from "./picture.js";

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const COLOR_TYPE_OFFSET = 25;
/** The bytes of a chunk's length, type and checksum. */
const CHUNK_FRAME = 12;
const [COLOR, ALPHA] = [2, 4];
const FILTER_UP = 2;

const CRC_OF_BYTE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** Whether this is a PNG file with an alpha channel or a transparent color, however opaque its pixels. */
export async function declaresAlpha(file: Blob): Promise<boolean> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (!SIGNATURE.every((byte, at) => bytes[at] === byte)) return false;
  const numbers = new DataView(bytes.buffer);
  for (let at = SIGNATURE.length; at + CHUNK_FRAME <= bytes.length; at += CHUNK_FRAME + numbers.getUint32(at)) {
    if (String.fromCharCode(...bytes.subarray(at + 4, at + 8)) === "tRNS") return true;
  }
  return (numbers.getUint8(COLOR_TYPE_OFFSET) & ALPHA) !== 0;
}

export async function encodePng(image: Bytes): Promise<Blob> {
  const { width, height, channels } = image;
  const header = Uint8Array.of(
    ...bigEndian(width),
    ...bigEndian(height),
    8,
    channels === 4 ? COLOR | ALPHA : COLOR,
    0,
    0,
    0,
  );
  const packing = new Blob([filteredRows(image)]).stream().pipeThrough(new CompressionStream("deflate"));
  const packed = new Uint8Array(await new Response(packing).arrayBuffer());
  const chunks = [chunk("IHDR", header), chunk("IDAT", packed), chunk("IEND", new Uint8Array())];
  return new Blob([SIGNATURE, ...chunks], { type: "image/png" });
}

/** Each row as its difference from the one above. */
function filteredRows({ data, width, height, channels }: Bytes): Uint8Array<ArrayBuffer> {
  const stride = width * channels;
  const rows = new Uint8Array((stride + 1) * height);
  for (let y = 0, from = 0, to = 0; y < height; y++) {
    rows[to++] = FILTER_UP;
    for (let x = 0; x < stride; x++, from++) {
      rows[to++] = (data[from] as number) - (y > 0 ? (data[from - stride] as number) : 0);
    }
  }
  return rows;
}

function chunk(type: string, body: Uint8Array<ArrayBuffer>): Blob {
  const name = new TextEncoder().encode(type);
  const add = (crc: number, byte: number): number => (CRC_OF_BYTE[(crc ^ byte) & 255] as number) ^ (crc >>> 8);
  return new Blob([bigEndian(body.length), name, body, bigEndian(~body.reduce(add, name.reduce(add, -1)))]);
}

function bigEndian(value: number): Uint8Array<ArrayBuffer> {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}
