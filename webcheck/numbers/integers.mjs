// Exact arithmetic on integers and on polynomials with integer coefficients.

import { demand } from "../refusal.mjs";

/** @param {bigint} x */
export const abs = (x) => (x < 0n ? -x : x);

/** @param {bigint} a @param {bigint} b */
export const larger = (a, b) => (a > b ? a : b);

/** The integers 0, …, count − 1. @param {number} count */
export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** The least b with |x| < 2^b. @param {bigint} x */
export function bitLength(x) {
  const digits = abs(x).toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
}

/** The bit length of the largest. @param {bigint[]} values */
export function height(values) {
  let all = 0n;
  for (const value of values) all |= abs(value);
  return bitLength(all);
}

/** @param {bigint} a @param {bigint} b */
export function gcd(a, b) {
  while (b !== 0n) [a, b] = [b, a % b];
  return abs(a);
}

/** ⌊x^(1/q)⌋ for x ≥ 0, by Newton's method from above. @param {bigint} x @param {number} q @returns {bigint} */
export function integerRoot(x, q) {
  if (q === 1 || x === 0n) return x;
  const degree = BigInt(q);
  const half = BigInt(bitLength(x)) / degree / 2n;
  let root = half < 4n ? 1n << (2n * half + 2n) : (integerRoot(x >> (half * degree), q) + 1n) << half;
  for (;;) {
    const next = ((degree - 1n) * root + x / root ** (degree - 1n)) / degree;
    if (next >= root) return root;
    root = next;
  }
}

/** The integers nearest to values · 2^shift. @param {bigint[]} values @param {number} shift */
export function shifted(values, shift) {
  if (shift === 0) return values;
  const bits = BigInt(Math.abs(shift));
  if (shift > 0) return values.map((value) => value << bits);
  const allButOne = bits - 1n;
  return values.map((value) => ((value >> allButOne) + 1n) >> 1n);
}

/** Some browsers have no integers above 2^20 bits, so longer products are split there. */
const LONGEST_PRODUCT = (() => {
  try {
    return bitLength(1n << (1n << 21n)) * 128;
  } catch {
    return 1_000_000;
  }
})();

const PRIME = 2n ** 64n - 59n;

/**
 * The value at 2^width of the polynomial with the coefficients from `start` to before `end`.
 * @param {bigint[]} values @param {number} width @returns {bigint}
 */
function pack(values, width, start = 0, end = values.length) {
  if (end - start === 1) return values[start];
  const middle = (start + end) >> 1;
  return pack(values, width, start, middle) + (pack(values, width, middle, end) << BigInt(width * (middle - start)));
}

/**
 * Undoes `pack`, if each coefficient is below 2^(width − 2) in modulus.
 * @param {bigint} packed @param {number} width @param {number} count @param {bigint[]} values receives them
 */
function unpack(packed, width, count, values) {
  if (count === 1) {
    values.push(packed);
    return;
  }
  const half = count >> 1;
  const low = BigInt.asIntN(width * half, packed);
  const high = packed >> BigInt(width * half);
  unpack(low, width, half, values);
  unpack(low < 0n ? high + 1n : high, width, count - half, values);
}

/**
 * The product of two polynomials, by Kronecker's substitution.
 * @param {bigint[]} a @param {bigint[]} b @returns {bigint[]}
 */
export function convolve(a, b) {
  if (a.length < b.length) return convolve(b, a);
  if (b.length === 1) return a.map((value) => value * b[0]);
  const count = a.length + b.length - 1;
  const width = height(a) + height(b) + (32 - Math.clz32(b.length)) + 2;
  if (width * count > LONGEST_PRODUCT) {
    const half = a.length >> 1;
    const low = convolve(a.slice(0, half), b);
    const high = convolve(a.slice(half), b);
    return range(count).map((k) => (low[k] ?? 0n) + (high[k - half] ?? 0n));
  }
  const left = pack(a, width);
  const right = pack(b, width);
  const product = left * right;
  demand(((left % PRIME) * (right % PRIME) - (product % PRIME)) % PRIME === 0n, "A1", "a product of integers is wrong");
  /** @type {bigint[]} */
  const values = [];
  unpack(product, width, count, values);
  return values;
}
