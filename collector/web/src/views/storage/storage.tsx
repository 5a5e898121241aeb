import { describeForecast } from "../../../../src/disk/describe-forecast.js";
import type { DiskStatus, Status } from "../../../../src/disk/schemas.js";
import { describeBytes } from "../../../../src/values/bytes.js";
import { useApi } from "../../api.js";
import { ErrorMessage, Table, Tiles } from "../../components/basics.js";
import { duration, formatCount, localTime } from "../../format.js";
import type { ViewProps } from "../view.js";
import { DiskUsage } from "./disk-usage.js";
import { IngestRules } from "./ingest-rules.js";
import { RetentionRules } from "./retention-rules.js";

const POLLING = { everyMs: 15_000 };

/** Disk usage, the retention and ingest rules, and the state of the maintenance tasks. */
export function Storage({ session }: ViewProps) {
  const fetched = useApi("GET /status", {}, POLLING);
  const status = fetched.data;
  return (
    <main class="page storage">
      <h1>Storage</h1>
      <ErrorMessage of={fetched} />
      {status?.disk?.shortage && (
        <p class="error-message" role="alert">
          {status.disk.shortage}
        </p>
      )}
      {status && <Tiles of={tilesOf(status)} />}
      {status && status.usage.length > 0 && <DiskUsage usage={status.usage} />}
      <RetentionRules session={session} />
      {session.scopes.includes("admin") && <IngestRules session={session} />}
      {status && <Maintenance status={status} />}
    </main>
  );
}

function tilesOf({ entries, bytes, oldest_entry, disk }: Status): Record<string, string> {
  return {
    Entries: formatCount(entries),
    "Size on disk": describeBytes(bytes),
    "Oldest entry": oldest_entry ? localTime(oldest_entry).slice(0, 10) : "none",
    ...(disk && diskTilesOf(disk)),
  };
}

function diskTilesOf(disk: DiskStatus): Record<string, string> {
  const limit = disk.limit_bytes === null ? "" : ` of ${describeBytes(disk.limit_bytes)}`;
  return {
    "Whole store": describeBytes(disk.used_bytes) + limit,
    "Growth per day": describeBytes(disk.bytes_per_day),
    Full: describeForecast(disk),
  };
}

function Maintenance({ status: { upkeep, failing_upkeep } }: { status: Status }) {
  const rows = upkeep.map(({ task, succeeded_at }) => {
    const failing = failing_upkeep.find((each) => each.task === task);
    const ageMs = Math.max(Date.now() - Date.parse(succeeded_at ?? ""), 1000);
    return [
      task,
      succeeded_at ? `${duration(Math.round(ageMs / 1000) * 1000)} ago` : "not yet",
      failing ? (
        <span key="state" class="bad">
          Failing since {localTime(failing.since).slice(0, 19)}. {failing.reason}
        </span>
      ) : (
        "ok"
      ),
    ];
  });
  return (
    <section aria-label="Maintenance">
      <h1>Maintenance</h1>
      <Table headings={["Task", "Last success", "State"]} rows={rows} />
    </section>
  );
}
