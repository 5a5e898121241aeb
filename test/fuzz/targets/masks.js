import assert from "node:assert/strict";
import { TenantRules } from "../../../collector/dist/ingest-rules/tenant-rules.js";
import { bytesOf } from "./checks.js";

const RULE = {
  id: "",
  action: "mask",
  keys: ["password"],
  patterns: [],
  presets: ["bearer", "jwt", "card", "email"],
  service: null,
};
const rules = new TenantRules([RULE], () => {});

/** An input is a message, and the key and the value of an attribute. */
export const masks = {
  seeds: [
    "Bearer abc.def-123== eyJhbGci.eyJzdWIi.c2ln",
    "4111 1111 1111 1111 or 3782-822463-10005",
    "ann.lee+x@mail.example.com jörg%40büro.de",
    String.raw`password=a&"password": "b \" c" password:'d'`,
  ],
  run(input) {
    const text = bytesOf(input).toString();
    const row = { origin: {}, sourceName: "", message: text, attributes: JSON.stringify({ [text]: text }) };
    const { message, attributes } = rules.entry(row);
    assert.ok(message.isWellFormed());
    assert.equal(Object.keys(JSON.parse(attributes)).length, 1);
    return { outcome: "masked ".repeat(Math.min(message.split("[Redacted]").length, 5)) };
  },
};
