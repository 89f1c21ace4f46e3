// The control for one key of a filter, chosen by the key's domain in the catalog.

import type { KeyInfo } from "../../js/index.js";
import { find, stamp } from "../dom.js";
import { nearestStop, stopsOf } from "../stops.js";

export interface KeyControl {
  element: HTMLElement;
  /** Shows a value, or that the key has none of its own. */
  show(value: string | undefined): void;
}

/** `set` returns whether the value was taken. */
export function keyControl(filter: string, key: KeyInfo, set: (value: string) => boolean): KeyControl {
  const { domain } = key;
  const stops = stopsOf(domain);
  const element = stamp(domain.kind === "word" ? "word-key" : stops.length > 0 ? "number-key" : "text-key");
  element.title = `${key.help}. It must be ${key.allowed}.`;
  find(".name", element).textContent = key.name;

  const field = find<HTMLInputElement | HTMLSelectElement>(".value", element);
  field.setAttribute("aria-label", `${filter} ${key.name}`);
  if (domain.kind === "word") field.append(...domain.words.map((word) => new Option(word)));
  field.addEventListener("change", () => field.setAttribute("aria-invalid", String(!set(field.value))));

  const slider = element.querySelector<HTMLInputElement>("[type=range]");
  if (slider) {
    slider.max = String(stops.length - 1);
    slider.setAttribute("aria-label", `${filter} ${key.name}`);
    slider.addEventListener("input", () => set(stops[slider.valueAsNumber] ?? ""));
  }

  function show(value: string | undefined): void {
    field.value = value ?? "";
    field.removeAttribute("aria-invalid");
    element.classList.toggle("unset", value === undefined);
    if (!slider) return;
    const stop = nearestStop(stops, value ?? "");
    slider.value = String(stop);
    slider.setAttribute("aria-valuetext", value ?? "auto");
    slider.style.setProperty("--filled", String(stop / (stops.length - 1)));
  }
  return { element, show };
}
