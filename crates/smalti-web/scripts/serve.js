// `node scripts/serve.js [PORT]` serves dist/ to this machine alone. Any static file server does as well.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";

const SITE = new URL("../dist/", import.meta.url);
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".woff2": "font/woff2",
};

async function respond(request, response) {
  try {
    // Parsing resolves every "..", so the path cannot leave the site.
    const { pathname } = new URL(request.url, "http://localhost");
    const file = new URL(`.${pathname === "/" ? "/index.html" : pathname}`, SITE);
    const body = await readFile(file);
    response.writeHead(200, { "content-type": TYPES[extname(file.pathname)] ?? "text/plain" }).end(body);
  } catch {
    response.writeHead(404, { "content-type": "text/plain" }).end("Not found\n");
  }
}

/** Resolves once the server listens. Port 0 picks a free one. */
export function serve(port) {
  return new Promise((resolve, reject) => {
    const server = createServer(respond).on("error", reject);
    server.listen(port, "127.0.0.1", () => resolve({ server, url: `http://127.0.0.1:${server.address().port}/` }));
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  try {
    const { url } = await serve(Number(process.argv[2] ?? 8080));
    console.log(`Smalti is at ${url} until you press Ctrl+C.`);
  } catch (error) {
    console.error(`error: ${error.message}\nChoose another port, as in: npm start -- 8081`);
    process.exitCode = 1;
  }
}
