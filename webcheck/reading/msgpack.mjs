// The part of msgpack that a certificate may use: nil, integers, str, bin, arrays and maps.

import { Refusal, wellFormed } from "../refusal.mjs";
import { withinLimit } from "./limits.mjs";

const LONGEST_ARRAY = 2 ** 20;
const LONGEST_MAP = 10_000;
const DEEPEST = 16;
const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** Big-endian, without a sign. @param {Uint8Array} bytes */
export function unsigned(bytes) {
  let digits = "0x0";
  for (const byte of bytes) digits += HEX[byte];
  return BigInt(digits);
}

/** Big-endian two's complement. @param {Uint8Array} bytes */
export const signed = (bytes) => BigInt.asIntN(8 * bytes.length, unsigned(bytes));

class Decoder {
  /** @param {Uint8Array} bytes @param {import("./limits.mjs").Limits} limits */
  constructor(bytes, limits) {
    this.bytes = bytes;
    this.limits = limits;
    this.position = 0;
    this.items = 0;
  }

  /** @param {number} count */
  take(count) {
    wellFormed(count <= this.bytes.length - this.position, "the file ends in the middle of a value");
    return this.bytes.subarray(this.position, (this.position += count));
  }

  /** @param {number} width in bytes, at most 4 */
  length(width) {
    return this.take(width).reduce((total, byte) => 256 * total + byte, 0);
  }

  /** @param {number} depth @returns {unknown} */
  value(depth) {
    const tag = this.length(1);
    if (tag < 0x80) return BigInt(tag);
    if (tag < 0x90) return this.map(tag - 0x80, depth);
    if (tag < 0xa0) return this.array(tag - 0x90, depth);
    if (tag < 0xc0) return this.text(tag - 0xa0);
    if (tag >= 0xe0) return BigInt(tag - 0x100);
    if (tag === 0xc0) return null;
    if (tag >= 0xc4 && tag <= 0xc6) return this.take(this.length(1 << (tag - 0xc4)));
    if (tag >= 0xcc && tag <= 0xcf) return unsigned(this.take(1 << (tag - 0xcc)));
    if (tag >= 0xd0 && tag <= 0xd3) return signed(this.take(1 << (tag - 0xd0)));
    if (tag >= 0xd9 && tag <= 0xdb) return this.text(this.length(1 << (tag - 0xd9)));
    if (tag === 0xdc || tag === 0xdd) return this.array(this.length(2 << (tag - 0xdc)), depth);
    if (tag === 0xde || tag === 0xdf) return this.map(this.length(2 << (tag - 0xde)), depth);
    throw new Refusal(
      "malformed",
      `byte ${this.position - 1} starts a float, a boolean or an extension, which no certificate has`,
    );
  }

  /** @param {number} length */
  text(length) {
    const bytes = this.take(length);
    wellFormed(length > 0, "a text is empty");
    try {
      return UTF8.decode(bytes);
    } catch {
      throw new Refusal("malformed", "a text is not UTF-8");
    }
  }

  /**
   * Counts an array or a map before it is read.
   * @param {number} length @param {number} longest @param {number} depth
   */
  open(length, longest, depth) {
    wellFormed(depth < DEEPEST, `values are nested more than ${DEEPEST} deep`);
    wellFormed(length <= longest, `an array or a map has more than ${longest} items`);
    this.items += length + 10;
    withinLimit(this.limits, "items", this.items, "the number of items");
  }

  /** @param {number} length @param {number} depth */
  array(length, depth) {
    this.open(length, LONGEST_ARRAY, depth);
    return Array.from({ length }, () => this.value(depth + 1));
  }

  /** @param {number} length @param {number} depth */
  map(length, depth) {
    this.open(length, LONGEST_MAP, depth);
    const entries = new Map();
    while (entries.size < length) {
      const key = this.value(depth + 1);
      wellFormed(typeof key === "string", "a map has a key that is not a text");
      wellFormed(!entries.has(key), "a map has a key twice");
      entries.set(key, this.value(depth + 1));
    }
    return entries;
  }
}

/**
 * Integers become bigints, bins Uint8Arrays and maps Maps.
 * @param {Uint8Array} bytes @param {import("./limits.mjs").Limits} limits
 */
export function decode(bytes, limits) {
  withinLimit(limits, "file_bytes", bytes.length, "the file's size");
  const decoder = new Decoder(bytes, limits);
  const value = decoder.value(0);
  wellFormed(value instanceof Map, "the file is not a msgpack map, so it is no certificate");
  wellFormed(decoder.position === bytes.length, "there are bytes after the certificate");
  return value;
}
