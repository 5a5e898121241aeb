import type { Clients } from "../live/clients.js";
import { LEVEL_KEY, type Levels, NEW_LEVEL } from "../live/levels.js";
import { operation } from "./operation.js";

/** The operations on connected clients and their levels. */
export function liveOperations(clients: Clients, levels: Levels) {
  return {
    "GET /clients": operation({
      summary: "The connected clients, with their backlog, drops and levels.",
      scope: "read",
      output: "ClientList",
      handle: (caller) => clients.list(caller),
    }),
    "GET /levels": operation({
      summary: "The level overrides that are in force.",
      scope: "read",
      output: "LevelList",
      handle: (caller) => levels.list(caller),
    }),
    "POST /levels": operation({
      summary: "Overrides a channel's level for a while, in connected clients and in those that connect meanwhile.",
      scope: "admin",
      input: NEW_LEVEL,
      output: "Level",
      handle: (caller, input) => levels.set(caller, input),
    }),
    "DELETE /levels": operation({
      summary: "Ends a level override early.",
      scope: "admin",
      input: LEVEL_KEY,
      output: "LevelCleared",
      handle: (caller, input) => levels.clear(caller, input),
    }),
  };
}
