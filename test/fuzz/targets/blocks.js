import assert from "node:assert/strict";
import { parseJson, stringifyJson } from "@logferry/logging/internal";
import { BadRecord } from "../../../collector/dist/formats/parsed-record.js";
import { readLine } from "../../../collector/dist/ingest/read-line.js";
import { attributeName } from "../../../collector/dist/store/postgres/blocks/block.js";
import { scanAttributes } from "../../../collector/dist/store/postgres/blocks/scan-attributes.js";
import { textProbes } from "../../../collector/dist/store/postgres/blocks/text-filter.js";
import { fieldKey, valueKey, valueProbe } from "../../../collector/dist/store/postgres/blocks/value-filter.js";
import { packedColumns } from "../../../collector/dist/store/postgres/packing/packed-layout.js";
import { buildBlock } from "../../../collector/dist/store/postgres/sealing/build-block.js";
import { bytesOf } from "./checks.js";
import { LINES } from "./samples.js";

const ID = "1b4e28ba-2fa1-41d2-883f-0016d3cca427";
const PLAN = { tenant: "default", source_name: "s", sparse: false };
const SHARED = { service: 0, id: ID, source: "client", session_id: ID, account_id: null, resource_id: null };

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** A value as PostgreSQL prints jsonb. */
function asJsonb(value) {
  if (Array.isArray(value)) return `[${value.map(asJsonb).join(", ")}]`;
  if (!isObject(value)) return stringifyJson(value);
  const members = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${asJsonb(item)}`);
  return `{${members.join(", ")}}`;
}

/** Whether the filter of a block's values lets a search find a value. */
function mayHold(filter, path, text) {
  const { hash, offsets } = valueProbe(valueKey(fieldKey(attributeName(path)), text));
  const bucket = (hash % (filter.length / 256)) * 256;
  return offsets.reduce((parts, offset) => parts & filter[bucket + offset], 0xff) !== 0;
}

/** The path and the text of an object's last value, if that is a string. */
function lastStringOf(object) {
  const [key, value] = Object.entries(object).at(-1) ?? [];
  if (typeof value === "string") return { path: key, text: value };
  const inner = isObject(value) ? lastStringOf(value) : undefined;
  return inner && { path: `${key}.${inner.path}`, text: inner.text };
}

/** The text of each scalar, in order. */
function scalarsOf(value) {
  if (value === null) return [];
  return typeof value === "object" ? Object.values(value).flatMap(scalarsOf) : [String(value)];
}

function entryOf({ level, component, tag, traceId, spanId, message, attributes }, time) {
  const parsed = parseJson(attributes);
  const jsonb = asJsonb(parsed);
  const scanned = [];
  scanAttributes(jsonb, "", (_path, kind, text) => ["string", "literal"].includes(kind) && scanned.push(text));
  assert.deepEqual(scanned, scalarsOf(parsed));
  return { ...SHARED, time, level, component, tag, trace_id: traceId, span_id: spanId, message, attributes: jsonb };
}

/** An input is lines of records, of which those that the collector takes are sealed in a block. */
export const blocks = {
  seeds: [
    LINES.slice(0, 4).join("\n"),
    '{"body":"ΟΔΟΣ İ timed out","a.b":1.50,"a":{"b":"q\\"\\\\","c":{"d":null,"e":["]",{"f":"}"}]}},"g":{}}',
  ].map((text) => Buffer.from(text).toString("latin1")),
  async run(input) {
    const drafts = bytesOf(input)
      .toString()
      .split("\n")
      .map((line) => readLine(line));
    const entries = drafts.filter((draft) => !(draft instanceof BadRecord)).map(entryOf);
    if (entries.length === 0) return { outcome: "empty" };
    const block = await buildBlock(0, { plan: PLAN, entries, characters: input.length, omitted: 0 }, packedColumns);

    const messages = JSON.parse(block.messages);
    const indexes = block.message_indexes.slice(1, -1).split(",");
    const filter = block.text_filter;
    for (const [at, { message, attributes }] of entries.entries()) {
      assert.equal(messages[indexes[at]], message);
      const last = lastStringOf(parseJson(attributes));
      assert(!last || mayHold(block.value_filter, last.path, last.text), "The value filter would skip a match.");
      for (const probe of textProbes(message.slice(0, 100))) {
        const bits = probe & 0xff;
        assert.equal(filter[(probe >> 8) & (filter.length - 1)] & bits, bits, "The text filter would skip a match.");
      }
    }
    const sizes = JSON.parse(block.cells ?? "[]").map(({ size }) => size);
    assert(!block.cells || sizes.reduce((sum, size) => sum + size) === entries.length, "The cells lose an entry.");
    const fields = Object.keys(JSON.parse(block.value_counts)).length;
    return { outcome: "e".repeat(Math.min(entries.length, 9)) + "f".repeat(Math.min(fields, 30)) };
  },
};
