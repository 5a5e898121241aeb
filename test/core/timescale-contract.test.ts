import { describe } from "vitest";
import { storeContract } from "../store/contract.js";
import { TIMESCALE_BUILDS } from "../store/engines.js";

describe.each(TIMESCALE_BUILDS)("TimescaleDB %s", (_name, setUp) => storeContract(setUp()));
