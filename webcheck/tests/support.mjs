// What the tests share: the frozen certificates, a msgpack writer for changing them, and repeatable random numbers.

import { readFileSync } from "node:fs";
import { bitLength } from "../numbers/integers.mjs";
import { judge } from "../output/report.mjs";
import { DEFAULT_LIMITS } from "../reading/limits.mjs";
import { decode, signed } from "../reading/msgpack.mjs";

export const FROZEN = new URL("../../tests/frozen/", import.meta.url);

export const frozenBytes = (name) => new Uint8Array(readFileSync(new URL(`${name}.msgpack`, FROZEN)));

function plain(value) {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [key, plain(item)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

function bigEndian(value, length) {
  return Buffer.from(
    BigInt.asUintN(8 * length, BigInt(value))
      .toString(16)
      .padStart(2 * length, "0"),
    "hex",
  );
}

const tagged = (tag, length, parts) => Buffer.concat([Buffer.of(tag), bigEndian(length, 4), ...parts]);

export function encode(value) {
  if (value === null) return Buffer.of(0xc0);
  if (typeof value === "bigint" || typeof value === "number")
    return Buffer.concat([Buffer.of(0xd3), bigEndian(value, 8)]);
  if (typeof value === "string") return tagged(0xdb, Buffer.byteLength(value), [Buffer.from(value)]);
  if (value instanceof Uint8Array) return tagged(0xc6, value.length, [value]);
  if (Array.isArray(value)) return tagged(0xdd, value.length, value.map(encode));
  return tagged(0xdf, Object.keys(value).length, Object.entries(value).flat().map(encode));
}

export const bin = (value) => bigEndian(value, (bitLength(BigInt(value)) >> 3) + 1);

/** The stored number mantissa · 2^exponent. */
export const stored = (mantissa, exponent = 0) => [bin(mantissa), exponent];

export const plusOne = (bytes) => bin(signed(bytes) + 1n);

/** The outcome for a frozen certificate after a change. */
export function judgeChanged(name, change) {
  const certificate = plain(decode(frozenBytes(name), DEFAULT_LIMITS));
  change(certificate);
  return judge(encode(certificate), DEFAULT_LIMITS);
}

let state = 1n;

/** A signed integer of at most that many bits. */
export function random(bits) {
  let value = 0n;
  for (let made = 0; made < bits; made += 32) {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    value = (value << 32n) | (state >> 32n);
  }
  return BigInt.asIntN(bits, value);
}
