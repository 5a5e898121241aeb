import type { Level } from "@logferry/logging";
import { clearTimeout, monotonicNow, setTimeout } from "@logferry/logging/internal";
import type { ClientReport, LevelOverride, LevelsNotice, TracesNotice } from "../protocol/clients.js";
import { NoticeType } from "../protocol/frame.js";
import type { FlightRecorder } from "./flight-recorder.js";

/** What remote control needs of a lifecycle manager. */
export interface Controlled {
  levels(): Record<string, Level>;
  /** Undefined if the application has opted out. */
  readonly overrideLevels: ((levels: ReadonlyMap<string, Level>) => void) | undefined;
  readonly recorder: FlightRecorder | undefined;
}

/** Applies the commands that a collector sends to an application. */
export class RemoteControl {
  readonly #manager: Controlled;
  #expiry: NodeJS.Timeout | undefined;

  constructor(manager: Controlled) {
    this.#manager = manager;
  }

  /** Its part of the client's report. */
  describe(): Pick<ClientReport, "levels" | "remote_levels" | "flight_recorder"> {
    const { overrideLevels, recorder } = this.#manager;
    return {
      levels: this.#manager.levels(),
      remote_levels: overrideLevels !== undefined,
      flight_recorder: recorder !== undefined,
    };
  }

  /** Applies a notification from the collector. An unknown type is ignored. */
  obey(type: number, notification: unknown): void {
    if (type === NoticeType.setLevels) this.#override((notification as LevelsNotice).levels, monotonicNow());
    if (type === NoticeType.releaseTraces)
      for (const id of (notification as TracesNotice).trace_ids) this.#manager.recorder?.release(id);
  }

  /** The client runs the expiry timer itself, so a level reverts even if the collector is gone by then. */
  #override(overrides: readonly LevelOverride[], since: number): void {
    clearTimeout(this.#expiry);
    const elapsed = monotonicNow() - since;
    const live = overrides.filter(({ remaining_ms }) => remaining_ms > elapsed);
    this.#manager.overrideLevels?.(new Map(live.map(({ channel, level }) => [channel, level])));
    if (live.length === 0) return;
    const nextMs = Math.min(...live.map(({ remaining_ms }) => remaining_ms - elapsed), 2 ** 31 - 1);
    this.#expiry = setTimeout(() => this.#override(live, since), nextMs).unref();
  }
}
