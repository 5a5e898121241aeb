import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { LifecycleManager, makeLogger } from "../index.js";

function capture(options = {}) {
  const lines = [];
  const manager = new LifecycleManager({ sinks: [(line) => lines.push(line)], ...options });
  onTestFinished(() => manager.shutdown());
  return { manager, lines, records: () => lines.map((line) => JSON.parse(line)) };
}

const log = makeLogger("billing.invoice");
const early = log.child({ password: "early", user: "ann" });

describe("the record", () => {
  test("is one line with the envelope first and the caller's fields under attributes", () => {
    const { lines } = capture();
    const trace_id = "0AF7651916CD43DD8448EB211C80319C";
    log.info({ invoice: 42, tag: "audit", trace_id, span_id: "b7ad6b7169203331" }, "sent %s", "twice");
    expect(lines[0].replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z/, "T")).toBe(
      '{"timestamp":"T","severity":"INFO","body":"sent twice","logger":"billing.invoice",' +
        '"trace_id":"0af7651916cd43dd8448eb211c80319c","span_id":"b7ad6b7169203331","tag":"audit",' +
        '"attributes":{"invoice":42}}\n',
    );
  });

  test("keeps an invalid trace id as an attribute", () => {
    const { records } = capture();
    log.info({ trace_id: "0".repeat(32) }, "x");
    expect(records()[0]).not.toHaveProperty("trace_id");
    expect(records()[0].attributes).toEqual({ trace_id: "0".repeat(32) });
  });

  test("has each key once when a call repeats a bound key or an envelope name", () => {
    const { lines, records } = capture();
    log.child({ a: 1, b: 1 }).child({ b: 2 }).warn({ a: 3, severity: "x", timestamp: "y" }, "m");
    expect(lines[0]).toContain('"attributes":{"b":2,"a":3,"severity":"x","timestamp":"y"}');
    expect(records()[0]).toMatchObject({ severity: "WARN", timestamp: expect.stringMatching(/Z$/) });
  });

  test("holds bound values as they were when the child was made", () => {
    const { records } = capture();
    const state = { step: 1 };
    const child = log.child({ state });
    state.step = 2;
    child.info("m");
    expect(records()[0].attributes).toEqual({ state: { step: 1 } });
  });

  test("describes an error and its causes", () => {
    const { records } = capture();
    class PaymentError extends Error {}
    const cause = new AggregateError([new RangeError("deep")], "middle");
    log.error(Object.assign(new PaymentError("declined", { cause }), { code: "E_PAY" }));
    log.error({ err: new TypeError("bad"), id: 1 }, "failed");
    const [bare, named] = records();
    expect(bare.body).toBe("declined");
    expect(bare.attributes).toEqual({
      "exception.type": "PaymentError",
      "exception.message": "declined",
      "exception.code": "E_PAY",
      "exception.stacktrace": expect.stringMatching(
        /declined[\s\S]*Caused by: AggregateError: middle[\s\S]*RangeError: deep/,
      ),
    });
    expect(named).toMatchObject({ body: "failed", attributes: { id: 1, "exception.type": "TypeError" } });
  });

  test("stays useful with cycles, BigInt, throwing getters, Map and Set", () => {
    const { lines, records } = capture();
    const cycle = { name: "a" };
    cycle.self = cycle;
    const fields = {
      cycle,
      big: 2n ** 63n,
      map: new Map([["k", 1]]),
      set: new Set([1, 2]),
      date: new Date(0),
      nan: Number.NaN,
      get broken() {
        throw new Error("no");
      },
    };
    log.info(fields, "m");
    expect(lines[0]).toContain('"big":9223372036854775808');
    expect(records()[0].attributes).toMatchObject({
      cycle: { name: "a", self: "[Circular]" },
      map: { k: 1 },
      set: [1, 2],
      date: "1970-01-01T00:00:00.000Z",
      nan: "NaN",
      broken: "[Unreadable: no]",
    });
  });

  test("is written even when its arguments throw inside pino", () => {
    const { records } = capture();
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    log.info({ kept: 1 }, "%s", Object.create(null));
    log.info(proxy, "revoked");
    expect(records()).toMatchObject([{ body: "%s", attributes: { kept: 1 } }, { body: "revoked" }]);
  });

  test("carries any JSON value and any message unchanged", () => {
    const { lines } = capture();
    fc.assert(
      fc.property(fc.jsonValue(), fc.string({ unit: "binary" }), (value, message) => {
        log.info({ value }, message);
        const record = JSON.parse(lines.pop());
        expect(record.body).toBe(message);
        expect(JSON.stringify(record.attributes)).toBe(JSON.stringify({ value }));
      }),
    );
  });
});

describe("redaction", () => {
  test("masks a key at any depth, in bindings, errors and printf arguments", () => {
    const { lines, records } = capture({ redact: ["password"] });
    const deep = { a: { b: [{ c: { d: new Map([["Password", "secret"]]) } }] } };
    const err = Object.assign(new Error("e", { cause: { password: "secret" } }), { password: "secret" });
    log.child({ password: "secret" }).info({ ...deep, err, "db.password": "secret" }, "as %j", { password: "secret" });
    expect(lines[0]).not.toContain("secret");
    expect(records()[0].body).toBe('as {"password":"[Redacted]"}');
  });

  test("covers a child that is older than the manager", () => {
    const { records } = capture({ redact: ["password"] });
    early.info("m");
    expect(records()[0].attributes).toEqual({ password: "[Redacted]", user: "ann" });
  });

  test("masks a path and leaves the same key elsewhere", () => {
    const { records } = capture({ redact: ["user.id", 'headers["x-key"]', "cards[*].pan"] });
    log.info({ id: 1, order: { user: { id: 2 } }, headers: { "x-key": 3 }, cards: [{ pan: 4 }] }, "m");
    const masked = "[Redacted]";
    expect(records()[0].attributes).toEqual({
      id: 1,
      order: { user: { id: masked } },
      headers: { "x-key": masked },
      cards: [{ pan: masked }],
    });
  });

  test.each([[["err.config.token", "err.stack", "error.message"]], [["err"]]])(
    "masks an error's parts by %j",
    (redact) => {
      const { lines } = capture({ redact });
      log.error({ err: Object.assign(new Error("secret"), { config: { token: "secret" } }) }, "m");
      expect(lines[0]).toContain('"exception.stacktrace":"[Redacted]"');
      expect(lines[0]).not.toContain("secret");
    },
  );

  test("honours a child's own pino options", () => {
    const { records } = capture();
    const options = { redact: ["req.token"], serializers: { user: (user) => user.id }, msgPrefix: "[a] " };
    log.child({}, options).info({ req: { token: "t", url: "/" }, user: { id: 7 } }, "m");
    expect(records()[0]).toMatchObject({
      body: "[a] m",
      attributes: { req: { token: "[Redacted]", url: "/" }, user: 7 },
    });
  });
});

describe("levels", () => {
  test("are inherited along the dots, not by prefix", () => {
    const { records } = capture({ severity: "warn", channels: { billing: "debug", "billing.tax": "silent" } });
    for (const channel of ["billing.invoice", "billing2", "billing.tax.vat"]) makeLogger(channel).debug(channel);
    expect(records().map((record) => record.body)).toEqual(["billing.invoice"]);
  });

  test("stay as they are set on a logger, until the manager changes that channel's", () => {
    const { manager } = capture();
    log.level = "debug";
    manager.setLevel("other", "warn");
    expect(log.level).toBe("debug");
    manager.setLevel("billing", "warn");
    expect(log.level).toBe("warn");
  });

  test("change at run time, for existing children too", () => {
    const { manager, records } = capture();
    const child = log.child({ a: 1 });
    child.debug("before");
    manager.setLevel("billing", "debug");
    child.debug("during");
    manager.setLevel("billing", undefined);
    child.debug("after");
    expect(records().map((record) => record.body)).toEqual(["during"]);
    expect(manager.getLevel("billing.invoice")).toBe("info");
  });
});

test("the tag filter keeps records whose own or bound tag is listed", () => {
  const { records } = capture({ tag: ["audit"] });
  log.info("untagged");
  log.info({ tag: "noise" }, "other");
  log.info({ tag: "audit" }, "own");
  log.child({ tag: "audit" }).info("bound");
  expect(records().map((record) => record.body)).toEqual(["own", "bound"]);
});
