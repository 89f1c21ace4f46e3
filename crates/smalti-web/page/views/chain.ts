// The list of filters: a card for each, with a control for each of its keys.

import type { FilterInfo } from "../../js/index.js";
import { find, label, stamp } from "../dom.js";
import { reason } from "../notice.js";
import { MAX_FILTERS, type Store } from "../recipe.js";
import { infoOf, settingOf, withSettings } from "../settings.js";
import { keyControl } from "./key.js";
import { mountPicker } from "./picker.js";

interface Card {
  info: FilterInfo;
  element: HTMLElement;
  show(filter: string, count: number): void;
}

const list = find("#chain");
const add = find<HTMLButtonElement>("#add-filter");

export function mountChain(store: Store): void {
  let cards: Card[] = [];
  store.watch(({ chain }) => {
    // Cards that still fit stay, and with them the focus and a slider that is being dragged.
    cards = chain.map((filter, index) => {
      const info = infoOf(filter);
      const card = cards[index]?.info === info ? cards[index] : newCard(store, info, index);
      if (index >= list.children.length) list.append(card.element);
      else if (list.children[index] !== card.element) list.children[index]?.replaceWith(card.element);
      card.show(filter, chain.length);
      return card;
    });
    while (list.children.length > chain.length) list.lastElementChild?.remove();
    add.disabled = chain.length >= MAX_FILTERS;
  });

  mountPicker(add, (filter) => {
    store.update({ chain: [...store.recipe.chain, filter] });
    focusIn(cards.length - 1, "input, select");
  });
}

function newCard(store: Store, info: FilterInfo, index: number): Card {
  const element = stamp("card");
  const problem = find(".problem", element);
  find("h3", element).textContent = info.name;
  find(".summary", element).textContent = info.summary;

  function set(key: string, value: string): boolean {
    const { chain } = store.recipe;
    try {
      const filter = withSettings(chain[index] ?? info.name, { [key]: value });
      store.update({ chain: chain.with(index, filter) });
      show(filter, chain.length);
      return true;
    } catch (error) {
      problem.textContent = reason(error);
      return false;
    }
  }
  const controls = info.keys.map((key) => ({ key, ...keyControl(info.name, key, (value) => set(key.name, value)) }));
  find(".keys", element).append(...controls.map((control) => control.element));

  function button(selector: string, name: string, act: (chain: readonly string[]) => void): HTMLButtonElement {
    const found = find<HTMLButtonElement>(selector, element);
    label(found, name);
    found.addEventListener("click", () => act(store.recipe.chain));
    return found;
  }
  function mover(selector: string, name: string, to: number): HTMLButtonElement {
    return button(selector, name, (chain) => {
      store.update({ chain: chain.toSpliced(index, 1).toSpliced(to, 0, ...chain.slice(index, index + 1)) });
      focusIn(to, `${selector}:enabled`, "button:enabled");
    });
  }
  const earlier = mover(".earlier", `Move ${info.name} earlier`, index - 1);
  const later = mover(".later", `Move ${info.name} later`, index + 1);
  button(".remove", `Remove ${info.name}`, (chain) => {
    store.update({ chain: chain.toSpliced(index, 1) });
    focusIn(index, ".remove");
  });

  function show(filter: string, count: number): void {
    for (const control of controls) control.show(settingOf(filter, control.key));
    problem.textContent = "";
    earlier.disabled = index === 0;
    later.disabled = index === count - 1;
  }
  return { info, element, show };
}

/** Focuses the first of these selectors that a card has, or else the button below the cards. */
function focusIn(index: number, ...selectors: string[]): void {
  const found = selectors.map((selector) => list.children[index]?.querySelector<HTMLElement>(selector)).find(Boolean);
  (found ?? add).focus();
}
