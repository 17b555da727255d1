// The shape of a frame or a mesh certificate: docs/format.md. Nothing that is read here is trusted.

import { Refusal, wellFormed } from "../refusal.mjs";
import { Field } from "./field.mjs";
import { withinLimit } from "./limits.mjs";
import { decode } from "./msgpack.mjs";
import { readStatement } from "./statement.mjs";

/** @typedef {import("../numbers/real.mjs").Real} Real */
/** @typedef {import("../numbers/series.mjs").Series} Series */
/** @typedef {import("./field.mjs").Size} Size */
/** @typedef {{Y: Real, Z1: Real, Z2: Real, r: Real}} Claim */
/** @typedef {{sign: number, N: Real[][]}} Block a diagonal block of B̄, apart from any rate */
/** @typedef {{F: Series[][], b: Series, G: Series[][]}} FastPiece */
/** @typedef {{depth: number, V: Series[][], P: Series[][], rates: Series[], fast: FastPiece | null}} StoredPiece */
/**
 * @typedef {{blocks: Block[], fastSigns: number[], pieces: StoredPiece[]}} StoredFrame the frame method has one piece
 */
/** @typedef {ReturnType<typeof readCertificate>} Certificate */
/** @typedef {ReturnType<typeof readEnclosure>} ClaimedEnclosure */
/** @typedef {(typeof KINDS)[number]} Kind */

const KINDS = /** @type {const} */ (["stable", "unstable", "trivial", "neutral", "undecided"]);
const NEWEST_VERSION = 2;
const STEP_KEYS = ["method", "x_bar", "A_m", "bounds", "radius"];

/** @param {string} what */
function unsupported(what) {
  return new Refusal("not supported", `${what} is not supported by this checker; use floqcert's check`);
}

/** @param {Record<string, Field>} fields @returns {Size} */
function readSize({ precision, harmonics }) {
  return { precision: precision.count(16, "precision"), harmonics: harmonics.count(1, "harmonics") };
}

/** @param {Record<string, Field>} bounds @param {Field} radius @returns {Claim} */
function readClaim({ Y, Z1, Z2 }, radius) {
  return { Y: Y.number(), Z1: Z1.number(), Z2: Z2.number(), r: radius.number() };
}

/** @param {{length: number}[]} blocks @param {number} n */
function sizesSumTo(blocks, n) {
  wellFormed(
    blocks.reduce((total, block) => total + block.length, 0) === n,
    "the sizes of the blocks must sum to the number of variables",
  );
}

/**
 * @param {Field} xBar @param {Field} storedP @param {number} n @param {Size} size @param {Size} sizeOfP
 * @returns {StoredFrame}
 */
function readFrame(xBar, storedP, n, size, sizeOfP) {
  const stored = xBar.record(["V", "B"]);
  const V = stored.V.square(n, (entry) => entry.series(size));
  const P = storedP.square(n, (entry) => entry.series(sizeOfP));
  const matrices = stored.B.items(1, n).map((item) => item.block(n));
  sizesSumTo(matrices, n);
  let end = 0;
  const blocks = matrices.map((N) => ({ sign: V[0][(end += N.length) - 1].sign(), N }));
  return { blocks, fastSigns: [], pieces: [{ depth: 0, V, P, rates: [], fast: null }] };
}

/**
 * @param {Field} xBar @param {Field} storedP @param {number} n @param {Size} size @param {Size} sizeOfP
 * @returns {StoredFrame}
 */
function readMesh(xBar, storedP, n, size, sizeOfP) {
  const stored = xBar.record(["depths", "blocks", "V", "rates"], ["fast"]);
  const depths = stored.depths.items(1, Infinity).map((item) => item.count(0, "depth"));
  withinLimit(xBar.limits, "pieces", depths.length, "the number of pieces");
  const deepest = depths.reduce((a, b) => Math.max(a, b));
  const total = depths.reduce((length, depth) => length + (1n << BigInt(deepest - depth)), 0n);
  wellFormed(total === 1n << BigInt(deepest), "the lengths of the pieces must sum to 1");

  const blocks = stored.blocks.items(1, n).map((item) => {
    const { sign, N } = item.record(["sign", "N"]);
    return { sign: sign.sign(), N: N.block(n) };
  });
  const fast = stored.fast?.record(["signs", "F", "b", "G"]);
  const fastSigns = fast?.signs.items(1, n).map((item) => item.sign()) ?? [];
  sizesSumTo([...blocks.map(({ N }) => N), fastSigns], n);

  /** @param {Field} entry */
  const polynomial = (entry) => entry.polynomial(size);
  const [V, P, rates, F, b, G] = [stored.V, storedP, stored.rates, fast?.F, fast?.b, fast?.G].map((item) =>
    item?.items(depths.length),
  );
  const d = fastSigns.length;
  const pieces = depths.map((depth, i) => ({
    depth,
    V: V[i].square(n, polynomial),
    P: P[i].square(n, (entry) => entry.polynomial(sizeOfP)),
    rates: rates[i].items(blocks.length).map(polynomial),
    fast: d > 0 ? { F: F[i].square(d, polynomial), b: polynomial(b[i]), G: G[i].square(d, polynomial) } : null,
  }));
  return { blocks, fastSigns, pieces };
}

/**
 * @param {Field} field @param {"frame" | "mesh"} method @param {import("./statement.mjs").Statement} statement
 * @param {Size} size @param {number} pieces
 */
function readOrbit(field, method, statement, size, pieces) {
  const orbit = field.record(STEP_KEYS);
  orbit.A_m.nil();
  if (orbit.method.choice([method, "zero"]) === "zero") {
    for (const unused of [orbit.x_bar, orbit.bounds, orbit.radius]) unused.nil();
    return null;
  }
  const n = statement.variables.length;
  const onMesh = method === "mesh";
  const scaleKey = onMesh ? "tau" : "kappa";
  const xBar = orbit.x_bar.record(statement.forcingPeriod || statement.period ? ["gamma"] : ["gamma", scaleKey]);
  const bounds = orbit.bounds.record(["Y", "Z1", "Z2", "r_star", "precision", ...(onMesh ? ["harmonics"] : [])]);
  const onBall = onMesh ? readSize(bounds) : { ...size, precision: bounds.precision.count(16, "precision") };
  const fits = onBall.precision <= size.precision && onBall.harmonics <= size.harmonics;
  wellFormed(fits || !onMesh, "the precision and harmonics of orbit.bounds must be at most the arithmetic's");
  return {
    gamma: onMesh
      ? xBar.gamma.items(pieces).map((piece) => piece.items(n).map((item) => item.polynomial(size)))
      : [xBar.gamma.items(n).map((item) => item.series(size))],
    /** κ̄, or τ̄ on a mesh; null if the system states its period */
    scale: xBar[scaleKey] ? xBar[scaleKey].number() : null,
    claim: readClaim(bounds, orbit.radius),
    rStar: bounds.r_star.number(),
    sizeOnBall: { ...onBall, precision: Math.min(onBall.precision, size.precision) },
  };
}

/** @param {Field} field @param {number} n */
function readEnclosure(field, n) {
  const stored = field.record(["sign", "kind", "centre", "radius", "basis", "basis_radius"]);
  return {
    sign: stored.sign.sign(),
    kind: stored.kind.choice(KINDS),
    centre: stored.centre.complex(),
    radius: stored.radius.number(),
    basis: stored.basis.items(1, n).map((column) => column.items(1, n).map((entry) => entry.complex())),
    basisRadius: stored.basis_radius.number(),
  };
}

/** @param {Uint8Array} bytes @param {import("./limits.mjs").Limits} limits */
export function readCertificate(bytes, limits) {
  const root = new Field(decode(bytes, limits), "", limits);
  root.get("format").choice(["floqcert-certificate"]);
  const version = Number(root.get("version").integer());
  wellFormed(
    version <= NEWEST_VERSION,
    `the format's version is ${version}, newer than this checker; upgrade floqcert`,
  );
  wellFormed(version >= 1, "the version must be 1 or 2");
  if (version > 1 && root.has("branch")) throw unsupported("a certificate for an interval of a parameter");
  if (version > 1 && root.has("manifolds")) throw unsupported("a certificate with manifolds");

  const top = root.record(["format", "version", "system", "arithmetic", "orbit", "floquet", "eigen_enclosures"]);
  const floquet = top.floquet.record(STEP_KEYS);
  if (floquet.method.value === "galerkin") throw unsupported("the galerkin method");
  /** @type {"frame" | "mesh"} */
  const method = floquet.method.choice(version === 1 ? ["frame"] : ["frame", "mesh"]);

  const statement = readStatement(top.system, version);
  const n = statement.variables.length;
  const arithmetic = top.arithmetic.record(["precision", "harmonics", "decay"]);
  const size = readSize(arithmetic);
  const decay = arithmetic.decay.count(0, "decay");
  wellFormed(method === "frame" || decay === 0, "the mesh method's decay must be 0");
  const inverse = floquet.A_m.record(["P", "precision", "harmonics"]);
  const sizeOfP = readSize(inverse);
  const frame = (method === "frame" ? readFrame : readMesh)(floquet.x_bar, inverse.P, n, size, sizeOfP);
  return {
    method,
    statement,
    size,
    sizeOfP,
    decay,
    ...frame,
    orbit: readOrbit(top.orbit, method, statement, size, frame.pieces.length),
    floquetClaim: readClaim(floquet.bounds.record(["Y", "Z1", "Z2"]), floquet.radius),
    enclosures: top.eigen_enclosures.items(1, n).map((item) => readEnclosure(item, n)),
  };
}
