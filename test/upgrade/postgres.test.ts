import { upgradeContract } from "./databases/contract.js";
import { POSTGRES } from "./databases/engines.js";

upgradeContract(POSTGRES);
