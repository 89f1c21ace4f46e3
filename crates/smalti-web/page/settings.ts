// Reading and changing single keys in a filter's canonical text. The library does all the checking.

import { canonical, type FilterInfo, filters, type KeyInfo } from "../js/index.js";

let catalog: FilterInfo[] | undefined;

export function infoOf(filter: string): FilterInfo {
  catalog ??= filters();
  const info = catalog.find(({ name }) => name === filter.split(":")[0]);
  if (!info) throw new Error(`"${filter}" is not canonical text`);
  return info;
}

/** The keys that the text names. */
export function settingsOf(filter: string): Map<string, string> {
  const settings = filter.split(":")[1]?.split(",") ?? [];
  return new Map(settings.map((setting) => setting.split("=") as [string, string]));
}

/** The filter with these keys set, or unset by an empty value. Throws where the library refuses the result. */
export function withSettings(filter: string, changes: Record<string, string>): string {
  const { name, keys } = infoOf(filter);
  const settings = settingsOf(filter);
  for (const [key, value] of Object.entries(changes)) {
    settings.delete(key);
    if (value.trim() === "") continue;
    for (const rival of keys.find((known) => known.name === key)?.excludes ?? []) settings.delete(rival);
    settings.set(key, value);
  }
  const text = [...settings].map(([key, value]) => `${key}=${value}`).join(",");
  return canonical(text ? `${name}:${text}` : name);
}

/** The value in force, or `undefined` where it follows from other keys or from the picture. */
export function settingOf(filter: string, key: KeyInfo): string | undefined {
  const given = settingsOf(filter).get(key.name);
  if (given !== undefined || key.default === null) return given;
  // Another key may have replaced the default, as a Gaussian's size does to its sigma.
  return withSettings(filter, { [key.name]: key.default }) === filter ? key.default : undefined;
}
