/** The first match, which the page's own markup is known to have. */
export function find<T extends HTMLElement = HTMLElement>(selector: string, within: ParentNode = document): T {
  const found = within.querySelector<T>(selector);
  if (!found) throw new Error(`the page has no ${selector}`);
  return found;
}

export function findAll<T extends HTMLElement = HTMLElement>(selector: string, within: ParentNode = document): T[] {
  return [...within.querySelectorAll<T>(selector)];
}

/** A copy of the element in the `<template>` with this id. */
export function stamp(id: string): HTMLElement {
  return document.importNode(find("*", find<HTMLTemplateElement>(`#${id}`).content), true);
}

/** Calls back with the value of a group of radio buttons, now and on each change. */
export function onChoice(name: string, chosen: (value: string) => void): void {
  const report = (): void => chosen(find<HTMLInputElement>(`[name=${name}]:checked`).value);
  for (const button of findAll(`[name=${name}]`)) button.addEventListener("change", report);
  report();
}

/** Gives a button that shows only an icon its name. */
export function label(element: HTMLElement, text: string): void {
  element.title = text;
  element.setAttribute("aria-label", text);
}

/** Follows the pointer that went down in `start`, with its offset from there in CSS pixels, until it is released. */
export function drag(start: PointerEvent, moved: (dx: number, dy: number) => void): void {
  if (start.button !== 0) return;
  start.stopPropagation();
  const ended = new AbortController();
  const on = (type: "pointermove" | "pointerup" | "pointercancel", act: (event: PointerEvent) => void): void =>
    addEventListener(type, (event) => event.pointerId === start.pointerId && act(event), { signal: ended.signal });
  on("pointermove", (event) => moved(event.clientX - start.clientX, event.clientY - start.clientY));
  on("pointerup", () => ended.abort());
  on("pointercancel", () => ended.abort());
}

export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(value, max));
}
