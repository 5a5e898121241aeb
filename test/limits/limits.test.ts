// Each line of docs/reference/limits.md, just under and just over, against one collector with a small heap.
// The time limits are in timeouts.test.ts.
import { describe } from "vitest";
import { smallCollector } from "./collector.js";
import { connectionLimits } from "./connections.js";
import { chartLimits, largeReadLimits, readLimits } from "./reads.js";
import { recordLimits } from "./records.js";
import { awkwardRequests, requestLimits } from "./requests.js";

const collector = smallCollector();

describe("awkward requests", () => awkwardRequests(collector));
describe("requests", () => requestLimits(collector));
describe("reads", () => readLimits(collector));
describe("large reads", () => largeReadLimits(collector));
describe("records", () => recordLimits(collector));
describe("charts", () => chartLimits(collector));
describe("connections", () => connectionLimits(collector));
