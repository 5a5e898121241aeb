// A read goes to one replica of each shard, so it can miss a write that only a majority has. ClickHouse's own remedy,
// sequential consistency, allows one insert at a time in the whole cluster. So an insert waits for every replica that
// is keeping up, and reads avoid those that are not.

const MAX_AGE_MS = 5000;
// A replica that is further behind would hold up every insert.
const MAX_DELAY_SECONDS = 10;

/** The fewest replicas that are keeping up in any shard, and the most that any shard has. */
export interface Replicas {
  readonly live: number;
  readonly total: number;
}

/** SQL that counts the {@link Replicas} of a cluster, whose name has been checked to hold no quote. */
export function replicasSql(cluster: string): string {
  return `
    SELECT min(live) AS live, max(total) AS total FROM (
      SELECT countIf(NOT is_readonly AND absolute_delay < ${MAX_DELAY_SECONDS}) AS live, max(total_replicas) AS total
      FROM clusterAllReplicas('${cluster}', system.replicas)
      WHERE database = currentDatabase() AND table = 'telemetry_logs_local' GROUP BY zookeeper_path
    ) SETTINGS skip_unavailable_shards = 1`;
}

/** How many replicas an insert waits for: all that are keeping up, and never fewer than a majority. */
export class Quorum {
  readonly #count: () => Promise<Replicas | undefined>;
  #size: Promise<string> | undefined;
  #countedAt = 0;

  constructor(count: () => Promise<Replicas | undefined>) {
    this.#count = count;
  }

  /** The value for `insert_quorum`. Counting can wait for a node that is down, so it is renewed in the background. */
  size(): Promise<string> {
    if (!this.#size) {
      this.#size = this.#measure();
    } else if (performance.now() - this.#countedAt > MAX_AGE_MS) {
      const next = this.#measure();
      void next.then(() => {
        this.#size = next;
      });
    }
    return this.#size;
  }

  /** Makes the next insert count the replicas again, as it must after one that failed. */
  clearCache(): void {
    this.#size = undefined;
  }

  async #measure(): Promise<string> {
    this.#countedAt = performance.now();
    // A user who may not ask the other nodes still gets a majority, which ClickHouse calls "auto".
    const replicas = await this.#count().catch(() => undefined);
    return replicas && replicas.live > replicas.total / 2 ? String(replicas.live) : "auto";
  }
}
