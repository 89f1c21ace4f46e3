// The ways in which a picture comes to the page: the file dialog, a drop, or a paste.

import { find } from "../dom.js";

export function mountFiles(open: (file: File) => void): void {
  const input = find<HTMLInputElement>("#file");
  const offer = (files: FileList | null | undefined): void => files?.[0] && open(files[0]);

  find("#open").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    offer(input.files);
    // So that choosing the same file again is a change.
    input.value = "";
  });
  addEventListener("paste", (event) => offer(event.clipboardData?.files));

  const hint = find("#drop");
  const carriesFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
  addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    hint.hidden = false;
  });
  hint.addEventListener("dragleave", () => {
    hint.hidden = true;
  });
  addEventListener("drop", (event) => {
    hint.hidden = true;
    if (!carriesFiles(event)) return;
    event.preventDefault();
    offer(event.dataTransfer?.files);
  });
}

export function download(file: Blob, name: string): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
  link.click();
  // The browser reads it some time after the click.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
