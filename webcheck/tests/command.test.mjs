import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { FROZEN, frozenBytes } from "./support.mjs";

const path = (name) => fileURLToPath(new URL(`${name}.msgpack`, FROZEN));
const COMMAND = fileURLToPath(new URL("../check.mjs", import.meta.url));
const run = (...words) => spawnSync(process.execPath, [COMMAND, ...words], { encoding: "utf8" });

test("each file gets one line of JSON, and a bad one does not stop the rest", () => {
  const { status, stdout } = run(path("missing"), path("v1/linear-galerkin"), path("v2/angle-frame"), "--json");
  const [missing, galerkin, rotating] = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  assert.equal(status, 2);
  assert.deepEqual([missing.verdict, missing.sha256, galerkin.verdict], ["malformed", null, "not supported"]);
  assert.equal(rotating.sha256, createHash("sha256").update(frozenBytes("v2/angle-frame")).digest("hex"));
  assert.ok(rotating.verdict === "proved" && rotating.winding.some((turns) => turns !== 0));
});

test("one file gets its theorem in words", () => {
  const { status, stdout } = run(path("v2/weaker-mesh"));
  assert.equal(status, 0);
  assert.match(stdout, /^PROVED .*there is no Q or R.*Fast multipliers/s);
});

test("limits can be set, and wrong usage is explained", () => {
  assert.match(run(path("v1/lorenz-frame"), "--limit", "file_bytes=10").stdout, /past the limit of 10;/);
  for (const words of [[], ["--limit", "constructor=1", "file"], ["--frob", "file"]]) {
    const { status, stderr } = run(...words);
    assert.equal(status, 2);
    assert.match(stderr, /^usage: .*\nerror: /);
  }
});
