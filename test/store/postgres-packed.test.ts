import { sealingContract } from "./contract.js";
import { reusedPostgres } from "./engines.js";

sealingContract(reusedPostgres(), ["half sealed", "unsealed"]);
