import { upgradeContract } from "../upgrade/databases/contract.js";
import { CLICKHOUSE } from "./upgrade-engine.js";

upgradeContract(CLICKHOUSE);
