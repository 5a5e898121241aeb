import { describe } from "vitest";
import { sealingContract } from "./contract.js";
import { TIMESCALE_BUILDS } from "./engines.js";

describe.each(TIMESCALE_BUILDS)("TimescaleDB %s", (_name, setUp) =>
  sealingContract(setUp(), ["sealed", "half sealed"]),
);
