import { describe, expect, test } from "vitest";
import { Fuzzer } from "./fuzzer.js";
import { checkGrowth, runShort } from "./growth.js";
import { COUNTER } from "./shapes.js";
import { TARGETS } from "./targets/index.js";
import { block } from "./targets/spool.js";

const SEED = Number(process.env.TEST_SEED ?? 1);
const CASES = Number(process.env.TEST_RUNS ?? 100);

async function firstFailure(fuzzer, cases) {
  while (fuzzer.cases < cases) {
    const failure = await fuzzer.step();
    if (failure) return failure;
  }
  return undefined;
}

test.each(Object.keys(TARGETS))("a short run finds no fault in %s", async (name) => {
  const fuzzer = new Fuzzer(await TARGETS[name](), SEED);
  expect(await firstFailure(fuzzer, CASES)).toBeUndefined();
  // A target that refused every input in the same way would test nothing.
  expect(fuzzer.outcomes.size).toBeGreaterThan(2);
});

describe("the fuzzer", () => {
  const failureIn = (parse, seed) => {
    const run = (input) => ({ outcome: typeof parse(input) });
    return firstFailure(new Fuzzer({ seeds: [seed], run }, 1), 2000);
  };

  test("finds a parser whose time is the square of its input", async () => {
    // It spins for a set CPU time, so that the test takes as long on any machine.
    const parse = (line) => {
      const start = process.cpuUsage();
      const micros = Math.min(line.length ** 2 / 100, 2e6);
      for (let used = 0; used < micros; ) {
        const { user, system } = process.cpuUsage(start);
        used = user + system;
      }
    };
    expect((await failureIn(parse, "a b c")).error).toContain("grows faster than the input");
  });

  test("finds a parser that trusts the type of a value", async () => {
    const parse = (text) => {
      let value = {};
      try {
        value = JSON.parse(text);
      } catch {}
      return value?.name?.trim();
    };
    expect((await failureIn(parse, '{"name":"a"}')).error).toContain("TypeError");
  });
});

describe("past failing inputs stay fixed", () => {
  const many = (repeat) => ({ repeat });

  test.each([
    ["a key of logfmt that repeats", "lines", ["level=info msg=matrix", many(" 0")]],
    [
      "a long syslog element over many parameters",
      "lines",
      ["<1>1 - h a - - [", many("e"), many(` k${COUNTER}=""`), "]"],
    ],
    [
      "a long key over many members",
      "blocks",
      ['{"body":"m","', many("k"), '":{', many(`"k${COUNTER}":1,`), '"z":"v"}}'],
    ],
    ["the tagged lines of a Rails error", "programs", ["F, [2026-01-15T10:30:45 #7] FATAL -- : [r] m", many("\n[r]")]],
    ["a parameter that is nested deeply", "parameters", ['{"username":', many("["), many("]"), "}"]],
  ])("%s takes linear time", async (_what, name, shape) => {
    await expect(checkGrowth(await TARGETS[name](), shape)).resolves.toBeUndefined();
  });

  test.each([
    [
      "an object that cannot become text, for a flag",
      "parameters",
      '{"error":{"toString":1,"valueOf":1}}',
      /Invalid error/,
    ],
    ["the same, for a claim", "claims", '{"email_verified":{"toString":1,"valueOf":1}}', /No rule/],
    ["a list that claims 30 million items", "account-frames", "\x01\xff\xff\xff", /few/],
    ["a time format with a row of weekdays", "times", `${"%a".repeat(16)}%m%d|${"mon".repeat(32)}`, /none/],
  ])("%s is rejected quickly", async (_what, name, input, outcome) => {
    expect((await runShort(await TARGETS[name](), input)).outcome).toMatch(outcome);
  });

  test("a spool skips a stale block, from before its segment or from beyond it", async () => {
    const { run } = await TARGETS.spool();
    const drain = (...segments) => run(segments.map((firsts) => firsts.map(block).join("")).join(" | ")).outcome;
    expect(drain([0, 2, 4], [6, 2])).toBe("false rrr,rrr,rr");
    expect(drain([0, 10, 2, 4], [6])).toBe("false rrr,rrr,rr");
  });
});
