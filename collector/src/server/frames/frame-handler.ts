import type { Caller } from "../../access/caller.js";
import type { Notifiable } from "../../live/clients.js";

/** The connection on which a frame arrived, as its handler sees it. */
export interface Peer extends Notifiable {
  /** Makes a session's account the caller of every later frame. */
  logIn(secret: string): Promise<void>;
}

/** One request frame, its caller and its connection. */
export interface FrameExchange {
  readonly caller: Caller;
  readonly peer: Peer;
  readonly payload: Buffer;
}

/** Handles a request frame, and resolves to the payload of its response. */
export type FrameHandler = (exchange: FrameExchange) => Promise<Uint8Array>;

/** The handler of each type of request frame. */
export type FrameHandlers = ReadonlyMap<number, FrameHandler>;
