const MAX_PIXELS = 64_000_000;
/** Browsers draw no larger canvas. */
const MAX_SIDE = 16_384;

/** Throws if the file's header promises too large a picture. An image that is never shown is not decoded. */
export async function checkSize(file: Blob): Promise<void> {
  const image = new Image();
  await new Promise((settled) => {
    // An unreadable file has no size, and its decoder will say so.
    image.onload = image.onerror = settled;
    image.src = URL.createObjectURL(file);
  });
  URL.revokeObjectURL(image.src);
  const { naturalWidth: width, naturalHeight: height } = image;
  if (width * height > MAX_PIXELS || Math.max(width, height) > MAX_SIDE) {
    const limits = `${MAX_PIXELS / 1e6} megapixels and ${MAX_SIDE} pixels a side`;
    throw new Error(`it is ${width} × ${height}, and this page takes up to ${limits}. The smalti command takes more.`);
  }
}
