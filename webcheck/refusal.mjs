// The three ways in which a certificate is refused. Every road that does not end in a theorem ends here.

/** @typedef {"not proved" | "malformed" | "not supported"} Verdict */

export class Refusal extends Error {
  /** @param {Verdict} verdict @param {string} reason */
  constructor(verdict, reason) {
    super(reason);
    this.verdict = verdict;
  }
}

/** @param {string} condition its name in the documents, such as O4 @param {string} reason */
export function failure(condition, reason) {
  return new Refusal("not proved", `condition ${condition} fails: ${reason}`);
}

/** @param {unknown} holds @param {string} condition @param {string} reason @returns {asserts holds} */
export function demand(holds, condition, reason) {
  if (!holds) throw failure(condition, reason);
}

/** @param {unknown} holds @param {string} reason @returns {asserts holds} */
export function wellFormed(holds, reason) {
  if (!holds) throw new Refusal("malformed", reason);
}

/**
 * The result of `attempt`, or null if a condition fails in it.
 * @template T @param {() => T} attempt @returns {T | null}
 */
export function orNull(attempt) {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Refusal && error.verdict === "not proved") return null;
    throw error;
  }
}
