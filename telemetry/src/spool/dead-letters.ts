import { join } from "node:path";
import { FileSink } from "@logferry/logging";
import { diagnose } from "@logferry/logging/internal";
import type { Rejection } from "../protocol/submit.js";

/** The key under which a dead letter holds the reason for its rejection. `logferry ship` leaves it out. */
export const REJECTED_KEY = "logferry.rejected";

/** Keeps the records that a collector rejected, each with its reason, in at most two files of 10 MB. */
export class DeadLetters {
  readonly #path: string | undefined;
  #file: FileSink | undefined;
  #reported = false;

  /** Without a folder, rejections are only reported. */
  constructor(folder: string | undefined) {
    this.#path = folder && join(folder, "dead-letters.jsonl");
  }

  add(batch: readonly Buffer[], rejections: readonly Rejection[]): void {
    if (!this.#reported) {
      this.#reported = true;
      const kept = this.#path ? ` Rejected records go to ${this.#path}, which "logferry ship" can send again.` : "";
      diagnose(`The collector rejected a record: ${rejections[0]?.reason}${kept}`);
    }
    if (!this.#path) return;
    this.#file ??= new FileSink(this.#path, { maxFileBytes: 10 * 2 ** 20, maxFiles: 1, rotateDaily: false });
    const lines = Buffer.concat(batch).toString().split("\n");
    for (const { index, reason } of rejections) {
      const members = lines[index]?.slice(1) ?? "}";
      this.#file.write(`{"${REJECTED_KEY}":${JSON.stringify(reason)}${members === "}" ? "" : ","}${members}\n`);
    }
    this.#file.shutdown();
  }
}
