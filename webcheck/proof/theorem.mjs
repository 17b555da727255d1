// The one road from a certificate's bytes to its theorem.

import { buildSystem } from "../language/system.mjs";
import { entrywise, identity, inverse, scaled, times } from "../numbers/matrices.mjs";
import { Real, withPrecision } from "../numbers/real.mjs";
import { Algebra } from "../numbers/series.mjs";
import { readCertificate } from "../reading/certificate.mjs";
import { limitCost } from "../reading/cost.mjs";
import { wellFormed } from "../refusal.mjs";
import { columnSigns } from "./chart.mjs";
import { frameChart } from "./frame.mjs";
import { meshChart } from "./mesh.mjs";
import { classify, fastMultipliers, stabilityOf } from "./multipliers.mjs";
import { proveOrbit, zeroOrbit } from "./orbit.mjs";
import { Ledger } from "./radii.mjs";
import { eigenspaces } from "./spectrum.mjs";

/** @typedef {(step: string, done: number, total: number) => void} Progress */
/** @typedef {ReturnType<typeof prove>} Theorem */
/**
 * @typedef {object} Context
 * @property {import("../reading/certificate.mjs").Certificate} certificate
 * @property {import("../language/system.mjs").System} system
 * @property {import("./chart.mjs").Chart} chart
 * @property {Algebra} algebra
 * @property {Algebra} algebraOnBall
 * @property {Algebra} algebraOfP
 * @property {Ledger} ledger
 * @property {Progress} progress
 */

const SPARE_BITS_OF_NUMBERS = 64;

/**
 * A little more than the certificate's hints, since a first release's claims have only a factor 2 to spare.
 * @param {import("../reading/field.mjs").Size} size @param {number} decay
 */
function algebraFor({ precision, harmonics }, decay) {
  return new Algebra(precision + 12, harmonics + (harmonics >> 3) + 1, decay);
}

/**
 * Conditions N2 and N3, by lemma 8.1 or M.9. It returns U(0) = V(0)(I + W(0)).
 * @param {Context} context @param {Real} epsilon
 */
function proveNormalForm({ certificate, chart, ledger }, epsilon) {
  const { blocks, fastSigns, floquetClaim: claim } = certificate;
  const d = Math.max(fastSigns.length, ...blocks.map(({ N }) => N.length));
  const C2 = chart.floquetInverse().mul(Real.of(d * d));
  const Y = C2.mul(Real.of(chart.rowFactor)).mul(epsilon);
  ledger.dominated("N2", { Y, Z1: Y, Z2: C2.shift(1) }, claim);
  ledger.contracts("N3", claim);
  const V = entrywise(chart.pieces[0].V, (entry) => entry.atZero());
  return times(
    V,
    entrywise(identity(V.length), (entry) => entry.widened(claim.r)),
  );
}

/** @param {Context} context */
function prove(context) {
  const { certificate, system, chart, progress } = context;
  const orbit = certificate.orbit ? proveOrbit(context, certificate.orbit) : zeroOrbit(context);
  const period = orbit.scale.mul(chart.turn);

  progress("the normal form", 0, 1);
  const U = proveNormalForm(context, orbit.epsilon);
  const { r } = certificate.floquetClaim;
  const B = chart.exponentMatrix(r);
  const inverseOfU = inverse(U, "N4", "U(0)");
  const R = chart.fastGrowth ? null : scaled(times(times(U, B), inverseOfU), orbit.scale.inverse());

  progress("the spectrum", 0, 1);
  const spaces = eigenspaces(B, columnSigns(certificate.blocks), certificate.enclosures, chart.turn, U.length);
  const fast = chart.fastGrowth ? [fastMultipliers(chart.fastGrowth(r), U, certificate.fastSigns.length, period)] : [];
  const spectrum = classify(system, spaces, fast, U, chart.turn, orbit.scale);
  return {
    method: certificate.method,
    statement: certificate.statement,
    guards: system.guards,
    linear: system.linear,
    period,
    point: orbit.point,
    R,
    radius: { orbit: orbit.distance, floquet: r },
    spectrum,
    stability: stabilityOf(system, spectrum),
    inequalities: context.ledger.inequalities,
  };
}

/**
 * The theorem that a certificate proves. Anything else throws a Refusal.
 * @param {Uint8Array} bytes @param {import("../reading/limits.mjs").Limits} limits @param {Progress} progress
 */
export function verify(bytes, limits, progress = () => {}) {
  progress("reading", 0, 1);
  const certificate = readCertificate(bytes, limits);
  const { method, size, sizeOfP, decay, orbit } = certificate;
  const system = buildSystem(certificate.statement, method, limits);
  wellFormed(
    system.linear === (orbit === null),
    'the orbit\'s method must be "zero" exactly when the system is linear',
  );
  limitCost(certificate, system, bytes.length, limits);

  return withPrecision(size.precision + SPARE_BITS_OF_NUMBERS, () => {
    const algebra = algebraFor(size, decay);
    return prove({
      certificate,
      system,
      chart: method === "mesh" ? meshChart(certificate, algebra) : frameChart(certificate),
      algebra,
      algebraOnBall: algebraFor(orbit?.sizeOnBall ?? size, decay),
      algebraOfP: algebraFor(sizeOfP, decay),
      ledger: new Ledger(),
      progress,
    });
  });
}
