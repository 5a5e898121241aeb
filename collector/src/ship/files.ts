import { createReadStream, existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { CollectorError } from "@logferry/telemetry";
import { holdsRuns } from "@logferry/telemetry/internal";
import { glob, isDynamicPattern } from "tinyglobby";
import { findCheckpoint, isEarlierCopy, newCheckpoint } from "./identify.js";
import { LogContent } from "./log-content.js";
import { shipOrphanedSpool } from "./orphaned-spool.js";
import type { FileShipment } from "./shipment.js";
import { ShippedLog, serviceOfPath } from "./shipped-log.js";
import { shipStream } from "./stream.js";

/** Expands a path or a glob into absolute paths. They are sorted, which puts a log before its rotations. */
export async function expand(pattern: string): Promise<string[]> {
  if (existsSync(pattern) || !isDynamicPattern(pattern)) return [resolve(pattern)];
  return (await glob(pattern, { absolute: true, expandDirectories: false })).map((path) => resolve(path)).sort();
}

/**
 * Runs work on one log and reports its failure. An error from the collector is rethrown, since it affects every log.
 */
export async function reportingFailure<Result>(
  path: string,
  shipment: FileShipment,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof CollectorError || shipment.signal.aborted) throw error;
    shipment.observer.failed(path, error);
    return undefined;
  }
}

/** Ships a file to its end, from where any earlier run left it. */
export async function shipFile(path: string, shipment: FileShipment): Promise<void> {
  const stats = await stat(path);
  if (stats.isDirectory() && holdsRuns(path)) return shipOrphanedSpool(path, shipment);
  if (stats.isDirectory()) throw new Error(`It is a folder. Name its files, as in "${path}/*.log".`);
  if (!stats.isFile()) return shipStream(path, serviceOfPath(path), createReadStream(path), shipment);
  const content = await LogContent.open(path);
  try {
    const { checkpoints } = shipment;
    const known = await findCheckpoint(content, checkpoints.all);
    if (!known && (await isEarlierCopy(content, checkpoints.all))) return shipment.observer.skipped(path);
    const log = new ShippedLog(known ?? (await newCheckpoint(content, checkpoints)), content, shipment);
    let result = await log.step("end line");
    while (result === "more" && !shipment.signal.aborted) result = await log.step("end line");
    if (result === "replaced")
      throw new Error("It was truncated while it was being read. Use --follow for a log that rotates.");
  } finally {
    await content.close();
  }
}
