import type { OptionType } from "@logferry/logging/internal";
import { DAY, floorTo, HOUR, MINUTE, type Micros, SECOND } from "./micros.js";

const MAX_CACHED = 10_000;
// Clocks change on a quarter of an hour.
const QUARTER = 15 * MINUTE;
// No zone has changed its clocks and changed them back within this.
const MAX_SEARCH_STEP = 6 * DAY;

/** How far a zone's clocks are ahead of UTC, from some time on. */
export interface Offset {
  readonly from: Micros;
  readonly offset: Micros;
}

/** An IANA time zone. */
export class Zone {
  static readonly utc = new Zone("UTC");
  readonly name: string;
  #format: Intl.DateTimeFormat | undefined;
  readonly #offsets = new Map<Micros, Micros>();

  private constructor(name: string) {
    this.name = name;
  }

  /** The zone with this name, if there is one. */
  static named(name: string): Zone | undefined {
    try {
      const canonical = new Intl.DateTimeFormat("en", { timeZone: name }).resolvedOptions().timeZone;
      if (canonical === "UTC") return Zone.utc;
      // Tools differ on whether `CET` has a summer time, and on the sign of `+02:00`, so only Area/City will do.
      // The given spelling is preferred, since Node's canonical one can be a name that has been retired.
      const spelling = [name, canonical].find((candidate) => candidate.includes("/"));
      return spelling === undefined ? undefined : new Zone(spelling);
    } catch {
      return undefined;
    }
  }

  /** The zone of this machine. */
  static local(): Zone {
    return new Zone(new Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC");
  }

  /** How far the zone's clocks are ahead of UTC at a time. */
  offsetAt(time: Micros): Micros {
    if (this.name === "UTC") return 0;
    const quarter = floorTo(QUARTER, time);
    let offset = this.#offsets.get(quarter);
    if (offset === undefined) {
      this.#format ??= new Intl.DateTimeFormat("en", { timeZone: this.name, timeZoneName: "longOffset" });
      const [, sign, h = 0, m = 0, s = 0] =
        /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(this.#format.format(quarter / 1000)) ?? [];
      offset = (sign === "-" ? -1 : 1) * (Number(h) * HOUR + Number(m) * MINUTE + Number(s) * SECOND);
      if (this.#offsets.size >= MAX_CACHED) this.#offsets.clear();
      this.#offsets.set(quarter, offset);
    }
    return offset;
  }

  /** The offset at the start of a range, and then each to which the clocks change within it. */
  offsetsDuring(from: Micros, to: Micros): Offset[] {
    let time = floorTo(QUARTER, from);
    let offset = this.offsetAt(time);
    const offsets = [{ from: time, offset }];
    while (time < to && this !== Zone.utc) {
      // The step is halved until it passes no change, or ends on one.
      let step = MAX_SEARCH_STEP;
      while (step > QUARTER && this.offsetAt(time + step) !== offset) step = floorTo(QUARTER, step / 2);
      time += step;
      if (this.offsetAt(time) === offset || time >= to) continue;
      offset = this.offsetAt(time);
      offsets.push({ from: time, offset });
    }
    return offsets;
  }

  /** The time at which the zone's clocks show `wall`. Where they show it twice, the first. */
  fromWallClock(wall: Micros): Micros {
    const [before, after] = [this.offsetAt(wall - DAY), this.offsetAt(wall + DAY)];
    const fits = (offset: Micros) => this.offsetAt(wall - offset) === offset;
    return wall - (fits(before) || !fits(after) ? before : after);
  }

  /** Whether the zone's offset is a whole number of hours throughout a range. */
  keepsWholeHours(from: Micros, to: Micros): boolean {
    for (let time = from; time < to; time += 30 * DAY) {
      if (this.offsetAt(time) % HOUR !== 0) return false;
    }
    return this.offsetAt(to) % HOUR === 0;
  }
}

/** The type of an option that names a time zone. */
export const zoneType: OptionType<Zone> = {
  expected: "an IANA time zone, such as UTC or Europe/Berlin",
  parse: (value) => (typeof value === "string" ? Zone.named(value) : undefined),
};
