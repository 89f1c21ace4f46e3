// The recipe as a line of code, ready to copy.

import { find, onChoice } from "../dom.js";
import type { Store } from "../recipe.js";
import { type Language, snippet } from "../snippets.js";

/** Returns a function that writes the line anew, for when the file's name has changed. */
export function mountCode(store: Store, file: () => string): () => void {
  const code = find("#code");
  const copy = find("#copy");
  const caption = find("span", copy);
  let language: Language = "shell";

  function write(): void {
    code.textContent = snippet(language, store.recipe, file());
    caption.textContent = "Copy";
  }
  onChoice("language", (chosen) => {
    language = chosen as Language;
    write();
  });
  store.watch(write);

  copy.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent ?? "");
      caption.textContent = "Copied";
    } catch {
      // A page that came over plain HTTP has no clipboard.
      getSelection()?.selectAllChildren(code);
      caption.textContent = "Selected";
    }
  });
  return write;
}
