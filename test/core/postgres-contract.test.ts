import { sealingContract, storeContract } from "../store/contract.js";
import { reusedPostgres } from "../store/engines.js";
import { largeResourcesContract } from "../store/value-contract.js";

const newSite = reusedPostgres();

storeContract(newSite);
largeResourcesContract(newSite);
sealingContract(newSite, ["sealed"]);
