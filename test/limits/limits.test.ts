// Each line of docs/reference/limits.md, just under and just over, against one collector with a small heap.
import { beforeAll, describe } from "vitest";
import { smallCollector } from "./collector.js";
import { connectionLimits } from "./connections.js";
import { chartLimits, largeReadLimits, readLimits } from "./reads.js";
import { recordLimits } from "./records.js";
import { awkwardRequests, requestLimits } from "./requests.js";
import { startWaits } from "./waits.js";

const collector = smallCollector();
const { queryLimits, uploadLimit, pointsUnlocked } = startWaits(collector);

describe("awkward requests", () => awkwardRequests(collector));
describe("requests", () => requestLimits(collector));
describe("reads", () => readLimits(collector));
describe("large reads", () => largeReadLimits(collector));
describe("queries", queryLimits);
describe("records", () => recordLimits(collector));
describe("charts", () => {
  beforeAll(pointsUnlocked);
  chartLimits(collector);
});
describe("connections", () => connectionLimits(collector));
describe("uploads", uploadLimit);
