import { describe } from "vitest";
import { errorContract } from "./error-contract.js";
import { pipelineContract, spanPipelineContract } from "./pipeline-contract.js";
import { readContract } from "./read-contract.js";
import { expiryContract, removalContract } from "./removal-contract.js";
import { inState } from "./sealing.js";
import { searchContract } from "./search-contract.js";
import { signalContract } from "./signal-contract.js";
import { statsContract } from "./stats-contract.js";
import { valueContract } from "./value-contract.js";
import { writeContract } from "./write-contract.js";

function opening(newSite) {
  return async (retention) => {
    const site = await newSite();
    return { site, store: await site.open(retention) };
  };
}

function entriesContract(fresh) {
  searchContract(fresh);
  pipelineContract(fresh);
  errorContract(fresh);
  writeContract(fresh);
  readContract(fresh);
  statsContract(fresh);
  removalContract(fresh);
}

/** What every store must do. Nothing is sealed. */
export function storeContract(newSite) {
  signalContract(opening(newSite));
  spanPipelineContract(opening(newSite));
  valueContract(opening(newSite));
  expiryContract(opening(newSite));
  entriesContract(opening(newSite));
}

/** The same again for entries, with `--pack` set, in each of some states of sealing. */
export function sealingContract(newSite, states, { pack = true } = {}) {
  describe.each(states)(`with --pack ${pack ? "on" : "off"} and entries %s`, (state) =>
    entriesContract(opening(inState(newSite, state, { pack }))),
  );
}
