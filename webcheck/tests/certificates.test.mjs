import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { judge } from "../output/report.mjs";
import { DEFAULT_LIMITS } from "../reading/limits.mjs";

const FROZEN = new URL("../../tests/frozen/v1/", import.meta.url);

for (const name of readdirSync(FROZEN).filter((file) => file.endsWith(".msgpack"))) {
  const expected = name.includes("galerkin") ? "not supported" : "proved";
  test(`the first release's ${name} is ${expected}`, () => {
    const outcome = judge(readFileSync(new URL(name, FROZEN)), DEFAULT_LIMITS);
    assert.equal(outcome.verdict, expected, outcome.reason);
  });
}
