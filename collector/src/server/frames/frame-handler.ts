import type { Caller } from "../../access/caller.js";
import type { Notifiable } from "../../live/clients.js";
import type { Services } from "../../services/services.js";

/** What a handler can do to the connection on which its frame came. */
export interface Peer extends Notifiable {
  /** Makes a session's account the caller of every later frame. */
  logIn(secret: string): Promise<void>;
}

/** One request frame, and all that its handler may need. */
export interface FrameExchange {
  readonly services: Services;
  readonly caller: Caller;
  readonly peer: Peer;
  readonly payload: Buffer;
}

/** Answers a request frame with the payload of its response. */
export type FrameHandler = (exchange: FrameExchange) => Promise<Uint8Array>;
