// The estimate of work and memory in docs/limits.md. It uses floats, and can only refuse.

import { norm } from "../numbers/matrices.mjs";
import { bitsOf } from "./field.mjs";
import { withinLimit } from "./limits.mjs";

/** @typedef {import("./certificate.mjs").Certificate} Certificate */
/** @typedef {import("../language/system.mjs").System} System */

const UNITS_IN_A_SECOND = 40_000_000;
/** @type {Record<string, number>} */
const FUNCTION_WEIGHTS = { root: 1, exp: 1, log: 1, sin: 1, cos: 1, atan: 2, exprel: 2, erf: 10 };

/** @param {number[]} values */
const total = (values) => values.reduce((a, b) => a + b, 0);

/** One product of series. @param {number} harmonics @param {number} precision */
const productCost = (harmonics, precision) => (2 * harmonics + 1) * (precision + 100) + 4000;

/**
 * The units of one evaluation, and the series that it keeps.
 * @param {System} system @param {number} u @param {number} p @param {boolean} onMesh
 */
function evaluationCost(system, u, p, onMesh) {
  const { atoms, divisors } = system.expressions;
  const sums = [...system.field, ...system.jacobian.flat(), ...system.integrals, ...system.gradients.flat()];
  const terms = [...sums, ...atoms.map((atom) => atom.argument)].flatMap((expression) => expression.terms);
  const monomials = [...new Map(terms.map((term) => [term.key, term.factors])).values()];
  const products = total(monomials.flat().map(([, power]) => 2 * Math.log2(Math.abs(Number(power.n)))));
  const functions = total(atoms.map(({ kind }) => FUNCTION_WEIGHTS[kind] ?? (onMesh && kind.endsWith("wave") ? 1 : 0)));
  const waves = total(atoms.map(({ kind, order }) => (kind.endsWith("wave") ? 40 * order : 0)));
  return {
    units: u * (terms.length / 2 + products + 50 * divisors.size + (Math.sqrt(p) + 40) * functions) + waves,
    kept: atoms.length + divisors.size + monomials.length + sums.filter((expression) => !expression.isZero()).length,
  };
}

/**
 * @param {Certificate} certificate @param {System} system @param {number} fileBytes
 * @param {import("./limits.mjs").Limits} limits
 */
export function limitCost({ method, size, sizeOfP, blocks, fastSigns, pieces, orbit }, system, fileBytes, limits) {
  const n = system.field.length;
  const numbers = [
    ...(orbit?.scale ? [orbit.scale] : []),
    ...(method === "mesh" ? blocks.flatMap(({ N }) => N.flat()) : []),
  ];
  const p = numbers.reduce((most, x) => Math.max(most, bitsOf(x)), size.precision);
  const u = productCost(size.harmonics, p);
  const uOfP = productCost(sizeOfP.harmonics, sizeOfP.precision);
  const words = 1 + Math.floor(p / 500);

  const evaluation = evaluationCost(system, u, p, method === "mesh");
  const entries = system.jacobian.flat().filter((entry) => !entry.isZero()).length;
  const residual = n * u * (n + entries + total(blocks.map(({ N }) => N.length ** 2)));
  const onPiece = 2 * evaluation.units + residual + n ** 3 * uOfP;
  const shapes = blocks.map(({ N }) => {
    const { m, e } = norm(N).bound();
    return { side: N.length, size: m === 0n ? 0 : Number(m) * 2 ** Number(e) };
  });
  const pairs = shapes.flatMap((a) => shapes.map((b) => ({ cube: (a.side * b.side) ** 3, sizes: a.size + b.size })));

  let units = n ** 3 * (150 + (p * words) / 25);
  let bytes = (evaluation.kept * u) / 2 + ((2 * n ** 2 + 4) * uOfP) / 8 + 2 * n ** 2 * (600 + p);
  if (method === "frame") {
    units += onPiece + total(pairs.map(({ cube, sizes }) => 20 * (sizes + 3) * (100 + cube) * words ** 2));
  } else {
    units +=
      (pieces.length * (onPiece + (blocks.length ** 2 + fastSigns.length ** 3 + 16 * n) * u)) / 4 +
      200 * pieces.length ** 2;
    const squarings = 1 + Math.log1p(total(shapes.map((shape) => shape.size))) / 4;
    units += total(pairs.map(({ cube }) => 1000 * (20 + cube) * words ** 2 * squarings));
    bytes += (pieces.length * system.integrals.length * n * u) / 2;
  }
  const seconds = units / UNITS_IN_A_SECOND;
  withinLimit(limits, "work", seconds, "the estimated work, in seconds,");
  withinLimit(limits, "work_per_kilobyte", seconds / (5 + fileBytes / 1000), "the estimated work for each kilobyte");
  withinLimit(limits, "memory", bytes / 1e6, "the estimated memory, in MB,");
}
