import { sealingContract } from "./contract.js";
import { reusedPostgres } from "./engines.js";

sealingContract(reusedPostgres(), ["sealed", "half sealed"], { longStates: ["unsealed"] });
