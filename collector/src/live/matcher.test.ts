import { expect, test } from "vitest";
import { LIMITS } from "../limits/limits.js";
import { parseQuery } from "../query/language/parse.js";
import { Zone } from "../time/zone.js";
import { arrivalOfEntry } from "./arrival.js";
import { matcherOf } from "./matcher.js";

const ENTRY = {
  id: "00000000-0000-0000-0000-000000000005",
  timestamp: "2026-01-15T10:30:00.000Z",
  source_name: "shop",
  level: "warn",
  component: "db.pool",
  message: "Payment TIMED out in ΟΔΟΣ",
  tag: null,
  attributes: {
    status: 503,
    retries: "12",
    cached: false,
    big: 9007199254740993n,
    "http.route": "/cart/items",
    user: { name: "Ann" },
    roles: ["dev", "ops"],
    items: [{ sku: "a1" }, { sku: "b2" }],
  },
  resource: { region: "eu" },
};

const holds = (condition, changes) => matcherOf(condition)(arrivalOfEntry({ ...ENTRY, ...changes }));
const matches = (query, changes) => holds({ kind: "and", conditions: parseQuery(query, Zone.utc) }, changes);

test.each([
  ["words in any case and order", "timed payment", "timed refund"],
  ["phrases", '"timed out"', '"out timed"'],
  ["either form of sigma", "οδοσ οδος", "οδοι"],
  ["columns", "service:shop level>=warn", "level>=error"],
  ["a column by prefix only with a star", "channel:db*", "channel:db"],
  ["OR", "refund OR payment", "refund OR invoice"],
  ["NOT", "-refund", "-payment"],
  ["numbers and booleans", "status=503 cached=false", "status=50"],
  ["numbers by value, also in strings", "status>=503 retries>9", "retries<9"],
  ["integers that a double cannot hold", "big>9007199254740992", "big=9007199254740992"],
  ["strings by code point", "user.name<a", "user.name>a"],
  ["dots as part of a key or as a step down", "http.route=/cart/items user.name=Ann", "user.name=Bob"],
  ["prefixes", "http.route:/cart*", "http.route:/items*"],
  ["the items of an array", "roles=ops", "roles=qa"],
  ["objects inside an array", "items.sku=b2", "items.sku=c3"],
  ["the presence of a field", "cached:*", "absent:*"],
  ["a missing field only by negation", "-absent>0", "absent<=0"],
  ["the resource", "resource.region=eu", "resource.status=503"],
  ["a whole value in any attribute", "*=b2", "*=b"],
  ["text in any attribute", "*:CART", "*:sku"],
  ["regular expressions", 'http.route~"^/c.+s$"', 'http.route~"^items"'],
])("matches %s", (_what, matching, other) => {
  expect([matches(matching), matches(other)]).toEqual([true, false]);
});

test("a time range includes its start and excludes its end", () => {
  const time = Date.parse(ENTRY.timestamp) * 1000;
  expect(holds({ kind: "during", from: time, to: time + 1 })).toBe(true);
  expect(holds({ kind: "during", from: time - 1, to: time })).toBe(false);
});

test("tries a regular expression only on the start of a long value", () => {
  const endingAt = (length) => ({ attributes: { text: "needle".padStart(length, "x") } });
  expect(matches('text~"needle"', endingAt(LIMITS.matchedCharacters))).toBe(true);
  expect(matches('text~"needle"', endingAt(LIMITS.matchedCharacters + 1))).toBe(false);
});
