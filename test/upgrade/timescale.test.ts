import { upgradeContract } from "./databases/contract.js";
import { TIMESCALE } from "./databases/engines.js";

upgradeContract(TIMESCALE);
