import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { checkOption } from "@logferry/logging/internal";
import { stateDirectory } from "@logferry/telemetry/internal";
import type { Command } from "commander";
import { COLLECTOR_FLAGS } from "../../config/options.js";
import { END_OF_TIME, moment } from "../../parameters/moment.js";
import { STORE_FLAGS, type StoreChoice } from "../../store/choice.js";
import { copyPage, TABLES } from "../../store/copy.js";
import type { OpenStore } from "../../store/open.js";
import type { Position } from "../../store/reader.js";
import { describeDays, keptSince } from "../../store/retention.js";
import type { Store } from "../../store/store.js";
import { now, toIso } from "../../time/micros.js";
import { Zone } from "../../time/zone.js";
import { counted } from "../../values/text.js";
import { withFlags } from "../flags.js";
import { printMessage } from "../output/terminal.js";
import { untilSignalled } from "../signals.js";

const PROGRESS_MS = 5000;

type CopyFlags = Record<string, string | undefined>;

/** How far a copy has come: for each tenant and table, the last row that is copied, or that all are. */
type Progress = Record<string, Position | "done" | undefined>;

/** Adds `logferry copy`. */
export function addCopy(program: Command): void {
  const command = program
    .command("copy")
    .description("copy a time range from one store to another; run it again to resume");
  for (const side of ["from", "to"]) {
    const flags = Object.entries(STORE_FLAGS).map(([name, flag]) => [prefixed(side, name), flag]);
    withFlags(command, Object.fromEntries(flags), { variables: false });
  }
  withFlags(
    command,
    { retention: { ...COLLECTOR_FLAGS.retention, help: "set the target's retention first" } },
    { variables: false },
  )
    .option("--from <time>", "the start, inclusive: ISO 8601, or an age such as 7d (default: the oldest)")
    .option("--to <time>", "the end, exclusive (default: the newest)")
    .action(copy);
}

function prefixed(side: string, name: string): string {
  return side + name.charAt(0).toUpperCase() + name.slice(1);
}

function choiceOf(side: string, flags: CopyFlags): StoreChoice {
  return Object.fromEntries(
    Object.keys(STORE_FLAGS).flatMap((name) =>
      flags[prefixed(side, name)] ? [[name, flags[prefixed(side, name)]]] : [],
    ),
  );
}

async function copy(flags: CopyFlags): Promise<void> {
  const { openStore } = await import("../../store/open.js");
  const { reachServer } = await import("../../database/server.js");
  const [from, wanted] = [choiceOf("from", flags), choiceOf("to", flags)];
  // A target that names no PostgreSQL shares the source's.
  const to =
    wanted.dataDir || wanted.databaseUrl ? wanted : { dataDir: from.dataDir, databaseUrl: from.databaseUrl, ...wanted };
  const settings = { queryTimeoutMs: 600_000 };
  const source = await openStore(await reachServer(from), { ...from, ...settings });
  try {
    const openTarget = async (rowsDays?: number) =>
      openStore(await reachServer(to, { create: true }), { ...to, ...settings, retention: { rowsDays } });
    const rowsDays = COLLECTOR_FLAGS.retention.type.parse(flags.retention);
    // A retention deletes data, so it is set only once the target is known to differ from the source.
    if (rowsDays !== undefined) {
      const unchanged = await openTarget();
      await checkRetention(source, unchanged, rowsDays).finally(unchanged.close);
    }
    const target = await openTarget(rowsDays);
    await copyRange(source.store, target.store, flags).finally(target.close);
  } finally {
    await source.close();
  }
}

function checkDistinct(source: Store, target: Store): void {
  if (source.id === target.id)
    throw new Error('The source and the target are the same store. "logferry copy --help" shows how to name each.');
}

async function checkRetention(source: OpenStore, target: OpenStore, rowsDays: number): Promise<void> {
  checkDistinct(source.store, target.store);
  if (rowsDays === source.store.retention.current.rowsDays) return;
  const [one, other] = await Promise.all(
    [source, target].map(({ control }) => control.query<{ id: string }>("SELECT id FROM logferry_identity")),
  );
  if (one?.[0]?.id === other?.[0]?.id) {
    throw new Error(
      "The target shares the source's PostgreSQL, so --retention would change the source's too. Pass --from to copy less, and give the collector --retention afterwards.",
    );
  }
}

async function copyRange(source: Store, target: Store, flags: CopyFlags): Promise<void> {
  checkDistinct(source, target);
  const timeOf = (name: string) => flags[name] && checkOption(`--${name}`, flags[name], moment)(Zone.utc);
  const oldest = keptSince(target.retention.lifetimes.rowsDays, now());
  const range = { from: Math.max(timeOf("from") || 0, oldest), to: timeOf("to") || END_OF_TIME };
  if (range.from === oldest && source.retention.lifetimes.rowsDays > target.retention.lifetimes.rowsDays) {
    printMessage(
      `The target keeps entries ${describeDays(target.retention.lifetimes.rowsDays)}, so those before ${toIso(oldest)} are left out. Pass --retention to change that.`,
    );
  }

  const name = createHash("sha256")
    .update(JSON.stringify([source.id, target.id, flags.from, flags.to, target.retention.current.rowsDays]))
    .digest("hex")
    .slice(0, 24);
  const path = join(stateDirectory(), "copy", `${name}.v1.json`);
  const progress: Progress = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  if (existsSync(path)) printMessage("Resuming from where an earlier run stopped.");
  let stopping = false;
  void untilSignalled().then(() => (stopping = true));

  const totals = { logs: 0, spans: 0, metric_points: 0 };
  const summary = () =>
    [
      counted(totals.logs, "entry", "entries"),
      counted(totals.spans, "span"),
      counted(totals.metric_points, "metric point"),
    ].join(", ");
  let reportedAt = performance.now();
  for (const tenant of await source.reader.tenants()) {
    for (const table of TABLES) {
      const key = `${tenant} ${table}`;
      for (let cursor = progress[key]; cursor !== "done"; cursor = progress[key]) {
        if (stopping) throw new Error(`Stopped after ${summary()}. The same command resumes from here.`);
        const { count, next } = await copyPage(source, target, table, { tenant, ...range }, cursor);
        totals[table] += count;
        progress[key] = next ?? "done";
        save(path, progress);
        if (!next || performance.now() - reportedAt < PROGRESS_MS) continue;
        reportedAt = performance.now();
        printMessage(`${summary()}, up to ${toIso(next.timestamp)}`);
      }
    }
  }
  rmSync(path, { force: true });
  printMessage(`Copied ${summary()}. The source is unchanged.`);
}

function save(path: string, progress: Progress): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  writeFileSync(`${path}.new`, JSON.stringify(progress), { flush: true });
  renameSync(`${path}.new`, path);
}
