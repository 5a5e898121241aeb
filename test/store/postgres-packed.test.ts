import { sealingContract } from "./contract.js";
import { embeddedPostgres } from "./engines.js";

sealingContract(embeddedPostgres(), ["unsealed", "sealed", "half sealed"]);
