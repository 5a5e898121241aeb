import { expect, test } from "vitest";
import { OPERATOR, requireScope } from "../access/caller.js";
import { count, optional } from "../parameters/parameters.js";
import { operation } from "./operation.js";
import { createOperations, localClient, runOperation } from "./registry.js";

const callerWith = (...scopes) => ({ ...OPERATOR, scopes });
const echo = (scope) =>
  operation({ scope, input: { limit: optional(count(1, 9)) }, handle: async (_caller, input) => input });
const outcomeOf = (running) =>
  running.then(
    () => "ok",
    (error) => error.code,
  );

test.each([
  ["none", ["ok", "ok", "ok", "ok", "ok"]],
  ["any", ["unauthenticated", "ok", "ok", "ok", "ok"]],
  ["read", ["unauthenticated", "ok", "forbidden", "ok", "ok"]],
  ["write", ["unauthenticated", "forbidden", "ok", "ok", "ok"]],
  ["edit", ["unauthenticated", "forbidden", "forbidden", "ok", "ok"]],
  ["admin", ["unauthenticated", "forbidden", "forbidden", "forbidden", "ok"]],
])("an operation with the scope %s runs only for callers who have it", async (scope, expected) => {
  const callers = [callerWith(), callerWith("read"), callerWith("write"), callerWith("read", "write"), OPERATOR];
  expect(await Promise.all(callers.map((caller) => outcomeOf(runOperation(echo(scope), caller))))).toEqual(expected);
});

test("checks the scope before the input, and gives the handler checked values", async () => {
  expect(await outcomeOf(runOperation(echo("admin"), callerWith("read"), { limit: "ten" }))).toBe("forbidden");
  expect(await outcomeOf(runOperation(echo("admin"), OPERATOR, { limit: "ten" }))).toBe("invalid");
  expect(await runOperation(echo("admin"), OPERATOR, { limit: "3" })).toEqual({ limit: 3 });
});

test("a local client returns what HTTP would: dates as text, and large integers whole", async () => {
  const handle = async () => ({ until: new Date(0), id: 2n ** 60n });
  const client = localClient({ "GET /it": operation({ scope: "read", handle }) }, OPERATOR);
  expect(await client.call("GET /it", { unset: undefined })).toEqual({
    until: "1970-01-01T00:00:00.000Z",
    id: 2n ** 60n,
  });
});

test("runs an operation's own check of the caller before it validates the input", async () => {
  const guarded = operation({ scope: "none", authorize: (caller) => requireScope(caller, "admin") });
  expect(await outcomeOf(runOperation(guarded, callerWith("read"), { unknown: 1 }))).toBe("forbidden");
  expect(await outcomeOf(runOperation(guarded, OPERATOR, { unknown: 1 }))).toBe("invalid");
});

test.each([[{ toString: 1 }], [[{ toString: 1 }]]])("no operation's parameter throws for the value %j", (value) => {
  const parameters = Object.entries(createOperations({})).flatMap(([key, { input }]) =>
    Object.entries(input).map(([name, { type }]) => ({ name: `${key} ${name}`, type })),
  );
  const throwing = parameters.filter(({ type }) => {
    try {
      type.parse(value);
      return false;
    } catch {
      return true;
    }
  });
  expect(parameters.length).toBeGreaterThan(100);
  expect(throwing.map(({ name }) => name)).toEqual([]);
});
