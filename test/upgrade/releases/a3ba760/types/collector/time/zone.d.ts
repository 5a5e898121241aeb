import type { OptionType } from "../../logging/internal.js";
import { type Micros } from "./micros.js";
/** How far a zone's clocks are ahead of UTC, from some time on. */
export interface Offset {
    readonly from: Micros;
    readonly offset: Micros;
}
/** An IANA time zone. */
export declare class Zone {
    #private;
    static readonly utc: Zone;
    readonly name: string;
    private constructor();
    /** The zone with this name, if there is one. */
    static named(name: string): Zone | undefined;
    /** The zone of this machine. */
    static local(): Zone;
    /** How far the zone's clocks are ahead of UTC at a time. */
    offsetAt(time: Micros): Micros;
    /** The offset at the start of a range, and then each to which the clocks change within it. */
    offsetsDuring(from: Micros, to: Micros): Offset[];
    /** The time at which the zone's clocks show `wall`. Where they show it twice, the first. */
    fromWallClock(wall: Micros): Micros;
    /** Whether the zone's hours begin when UTC's do, all through a range. */
    keepsWholeHours(from: Micros, to: Micros): boolean;
}
/** The type of an option that names a time zone. */
export declare const zoneType: OptionType<Zone>;
