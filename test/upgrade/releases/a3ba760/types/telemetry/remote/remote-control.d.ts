import type { Level } from "../../logging/index.js";
import type { ClientReport } from "../protocol/clients.js";
import type { FlightRecorder } from "./flight-recorder.js";
/** What remote control needs of a lifecycle manager. */
export interface Controlled {
    levels(): Record<string, Level>;
    /** Undefined if the application has opted out. */
    readonly overrideLevels: ((levels: ReadonlyMap<string, Level>) => void) | undefined;
    readonly recorder: FlightRecorder | undefined;
}
/** Carries out what a collector asks of an application. */
export declare class RemoteControl {
    #private;
    constructor(manager: Controlled);
    /** Its part of the client's report. */
    describe(): Pick<ClientReport, "levels" | "remote_levels" | "flight_recorder">;
    /** A notice of a type that is not known is ignored. */
    obey(type: number, notice: unknown): void;
}
