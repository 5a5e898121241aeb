import { describe, expect, test } from "vitest";
import { TenantRules } from "./tenant-rules.js";

const JWT = "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln-bmF_0dXJl";
const ORIGIN = { tenant: "t", resource: null, idPrefix: Buffer.alloc(10) };
const ROW = {
  origin: ORIGIN,
  sequence: 0,
  timestamp: 0,
  sourceName: "shop",
  level: "info",
  message: "",
  attributes: "{}",
};

function compile(...rules) {
  const hits = [];
  const full = rules.map((rule, id) => ({
    id,
    action: "mask",
    keys: [],
    patterns: [],
    presets: [],
    service: null,
    ...rule,
  }));
  const compiled = new TenantRules(full, (id) => hits.push(id));
  const entry = (fields) => compiled.entry({ ...ROW, ...fields });
  return { compiled, hits, entry, text: (message) => entry({ message }).message.replaceAll("[Redacted]", "#") };
}

describe("the built-in patterns", () => {
  const { text } = compile({ presets: ["bearer", "jwt", "card", "email"] });

  test.each([
    ["Authorization: Bearer abc.DEF-123_~+/== sent", "Authorization: Bearer # sent"],
    [`bearer ${JWT}`, "bearer #"],
    [`?next=%2Fa%3Ftoken%3D${JWT}. Then`, "?next=%2Fa%3Ftoken%3D#. Then"],
    ["paid by 4111 1111 1111 1111 12/29", "paid by # 12/29"],
    ["2024 4111-1111-1111-1111", "2024 #"],
    ["amex 3782 822463 10005, mc:5555555555554444.", "amex #, mc:#."],
    ["to <Ann.Lee+x@mail.example.co.uk>, jörg@büro.de", "to <#>, #"],
    ["GET /join?email=ann%40example.com&a=1", "GET /join?email=#&a=1"],
  ])("mask %s", (message, masked) => expect(text(message)).toBe(masked));

  test.each([
    "the bearer token is missing",
    "eyJnotajwt",
    "order 4111111111111112 at 1766217600000 and 1766217600000008",
    "ratio 0.4111111111111111, id a4111111111111111",
    "pino@9.1.0 on root@localhost",
  ])("leave %s", (message) => expect(text(message)).toBe(message));
});

test("masks a key at any depth and in any case", () => {
  const { entry } = compile({ keys: ["password", "user.*.phone"] });
  const attributes =
    '{"Password":{"a":1},"list":[{"db.password":7}],"user":{"x":{"phone":1},"phone":2},"id":18446744073709551615}';
  expect(entry({ attributes }).attributes.replaceAll("[Redacted]", "#")).toBe(
    '{"Password":"#","list":[{"db.password":"#"}],"user":{"x":{"phone":"#"},"phone":2},"id":18446744073709551615}',
  );
});

test.each([
  ["password=hun)ter2&b mypassword=ok", "password=#&b mypassword=ok"],
  ["DB_PASSWORD:\thunter2 set", "DB_PASSWORD:\t# set"],
  [String.raw`{"password": "x \" y", "a": 1}`, '{"password": "#", "a": 1}'],
  [String.raw`body={\"password\":\"x y\",\"a\":1}`, String.raw`body={\"password\":\"#\",\"a\":1}`],
  ["['password' => 'x y']", "['password' => '#']"],
  ['{"password": {"v": "x"}, "password": "", "password": [1, 2]}', '{"password": #, "password": "", "password": #}'],
  ['"Authorization":["Basic aGk6"]', '"Authorization":["#"]'],
  ["Authorization: Token abc def\nHost: h", "Authorization: #\nHost: h"],
])("masks a key's value in the text %s", (message, masked) => {
  expect(compile({ keys: ["password", "authorization"] }).text(message)).toBe(masked);
});

test("masks numbers, keys and the resource, and leaves a record with no secret as it is", () => {
  const { entry, hits } = compile({ presets: ["card"] }, { presets: ["email"] });
  const origin = { ...ORIGIN, resource: { id: "old", json: '{"owner":"a@b.co"}' } };
  const masked = entry({ origin, attributes: '{"n":4111111111111111,"a@b.co":1,"c@d.co":2,"__proto__":3}' });
  expect(masked.attributes).toBe('{"n":"[Redacted]","[Redacted]":1,"[Redacted] 2":2,"__proto__":3}');
  expect(masked.origin.resource).toEqual({
    id: expect.stringMatching(/^[0-9a-f-]{36}$/),
    json: '{"owner":"[Redacted]"}',
  });
  expect(entry({ attributes: '{"exact": 0.12345678901234567890}' }).attributes).toBe(
    '{"exact": 0.12345678901234567890}',
  );
  expect(hits).toEqual([0, 1]);
});

test("masks a span's name, attributes, events and status, and not its times", () => {
  const { compiled } = compile({ patterns: [String.raw`\d{4,}`] });
  const detail =
    '{"end_time_unix_nano":"17660000","status_message":"pin 1234","events":[{"name":"e 1234","attributes":{"a":"1234"}}]}';
  const { columns } = compiled.signal({
    ...ROW,
    table: "spans",
    columns: { name: "GET /1234", attributes: '{"a":1234}', detail },
  });
  expect(JSON.stringify(columns)).not.toContain("1234");
  expect(JSON.parse(columns.detail).end_time_unix_nano).toBe("17660000");
});

test("masks a pattern's group named secret, joins matches that overlap, and never searches masked text", () => {
  const { text } = compile({ patterns: [String.raw`pin (?<secret>\d+)`, "(?i)ab+", "bc"] }, { patterns: ["e"] });
  expect(text("pin 42 Abbc 😀 e")).toBe("pin # # 😀 #");
});

test("applies a mask only to its service, and tests drop rules before masking", () => {
  const { entry, hits } = compile(
    { keys: ["a"], service: "legacy" },
    { keys: ["b"] },
    { action: "drop", query: "b:7" },
  );
  const masked = (sourceName) => entry({ sourceName, attributes: '{"a":1,"b":2}' }).attributes;
  expect([masked("legacy"), masked("shop")]).toEqual([
    '{"a":"[Redacted]","b":"[Redacted]"}',
    '{"a":1,"b":"[Redacted]"}',
  ]);
  expect(entry({ attributes: '{"b":7}' })).toBeUndefined();
  expect(hits).toEqual([0, 1, 1, 2]);
});

test("terminates on patterns that would backtrack for ever, or search the text again for each match", () => {
  const long = "a".repeat(200_000);
  expect(
    compile({ patterns: ["(a+)+b"], keys: ["*a*a*a*a*a*b"] }).entry({ message: long, attributes: `{"${long}":1}` })
      .message,
  ).toBe(long);
  expect(compile({ patterns: ["a.*b|a"] }).text(`${long} and the rest`)).toBe("#");
});

test.each([
  ["(a", /not valid/],
  ["a(?=b)", /no lookahead/],
  [String.raw`\d*`, /no text/],
  [".{900}", /too complex/],
])("refuses the pattern %s", (pattern, reason) => {
  expect(() => compile({ patterns: [pattern] })).toThrow(reason);
});
