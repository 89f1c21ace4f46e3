/** The names and keys of one filter. */
export interface FilterInfo {
  name: string;
  aliases: string[];
  /** What the filter does, in one line. */
  summary: string;
  keys: KeyInfo[];
}

/** One key of a filter. */
export interface KeyInfo {
  name: string;
  /** What the key sets, in one line. */
  help: string;
  /** The value as text where no key is given, or `null` where there is none or it depends on the image. */
  default: string | null;
  /** The values that it takes, in words. */
  allowed: string;
  /** The keys that cannot be given together with this one. */
  excludes: string[];
  domain: Domain;
}

/** The values that a key takes. Later releases may add kinds. */
export type Domain =
  | { kind: "whole" | "odd" | "real"; min: number; max: number }
  | { kind: "word"; words: string[] }
  /** Whole pixels, as in `40`, or a percentage, as in `12.5%`. */
  | { kind: "length" }
  /** Anything else, such as the weights of `convolve`. */
  | { kind: "text" };
