import { readContract } from "./read-contract.js";
import { searchContract } from "./search-contract.js";
import { signalContract } from "./signal-contract.js";
import { statsContract } from "./stats-contract.js";
import { writeContract } from "./write-contract.js";

/** What every store must do. */
export function storeContract(newSite) {
  async function fresh(retention) {
    const site = await newSite();
    return { site, store: await site.open(retention) };
  }

  searchContract(fresh);
  signalContract(fresh);
  writeContract(fresh);
  readContract(fresh);
  statsContract(fresh);
}
