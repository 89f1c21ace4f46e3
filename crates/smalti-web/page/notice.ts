// The one place where the page says that something went wrong.

import { find } from "./dom.js";

const notice = find("#notice");
find("button", notice).addEventListener("click", dismiss);

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows what failed and why, unless the page itself stopped the work. */
export function complain(what: string, error: unknown): void {
  if (error instanceof DOMException && error.name === "AbortError") return;
  notice.hidden = false;
  find("p", notice).textContent = `${what}: ${reason(error)}`;
}

export function dismiss(): void {
  notice.hidden = true;
}
