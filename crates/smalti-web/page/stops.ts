// The values at which a slider stops. A radius may reach 2000 but is mostly small, so steps grow with the value.

import type { Domain } from "../js/index.js";

/** Rising values as text, or none where the domain has no order. */
export function stopsOf(domain: Domain): string[] {
  if (domain.kind === "length") return Array.from({ length: 101 }, (_, percent) => `${percent}%`);
  if (!("min" in domain)) return [];
  const { kind, min, max } = domain;
  const finest = kind !== "real" ? 1 : max - min <= 5 ? 0.05 : 0.1;
  const stops = [];
  for (let value = min; value < max; ) {
    stops.push(value);
    // A range around 0 is an angle or an amount, where every part matters alike.
    const step = Math.max(finest, roundDown(min < 0 ? (max - min) / 500 : value / 10));
    value = Number((value + step).toFixed(2));
  }
  const values = [...stops, max].map((value) => (kind === "odd" ? value | 1 : value));
  return [...new Set(values)].map(String);
}

/** The greatest of 1, 2 and 5 times a power of ten that is not above `value`, or 0. */
function roundDown(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return ([5, 2, 1].find((digit) => digit * power <= value) ?? 1) * power;
}

/** The index of the stop nearest to a value, which may also be one for each axis, as in `5x0`. */
export function nearestStop(stops: string[], value: string): number {
  const distances = stops.map((stop) => Math.abs(Number.parseFloat(stop) - Number.parseFloat(value)));
  return Math.max(0, distances.indexOf(Math.min(...distances)));
}
