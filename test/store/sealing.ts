// Ways for a test to seal, and sites whose stores do so by themselves after each write.

const FULL_WINDOW_ROWS = 128 * 1024;

/** Seals until no unsealed range is left. */
export async function sealAll(site, store) {
  while ((await site.sql("SELECT FROM telemetry_unsealed LIMIT 1")).length > 0)
    await store.maintenance.seal({ settling: 0 });
}

/** Seals only the first few rows of each day. */
export function sealSome(store, rows) {
  let steps = 0;
  const pace = async () => (steps++ % 2 === 0 ? rows / FULL_WINDOW_ROWS : 0);
  return store.maintenance.seal({ settling: 0, pace });
}

/** What happens after each write, by the name of the state in which that leaves the entries. */
const SEALING_STATES = {
  unsealed: async () => {},
  sealed: (site, store) => sealAll(site, store),
  "half sealed": (_site, store, rows) => sealSome(store, Math.ceil(rows / 2)),
};

/** Makes sites whose stores have `--pack` set, and keep their entries in one of the SEALING_STATES. */
export function inState(newSite, state, { pack = true } = {}) {
  return async () => {
    const site = await newSite();
    const open = async (retention) => {
      const store = await site.open(retention);
      await store.maintenance.arrangePacking(pack);
      const append = store.writer.append.bind(store.writer);
      store.writer.append = async (rows) => {
        const added = await append(rows);
        await SEALING_STATES[state](site, store, rows.length);
        return added;
      };
      return store;
    };
    return { ...site, open };
  };
}
