import { LifecycleManager } from "@logferry/logging";
import type { Command } from "commander";
import { AUDIT_CHANNEL } from "../access/audit.js";
import { OPERATOR } from "../access/caller.js";
import { readFlags } from "../config/options.js";
import type { InputArgument, OperationKey, ResponseOf } from "../operations/client.js";
import { STORE_FLAGS, type StoreChoice } from "../store/choice.js";
import { Api } from "./api.js";
import { type EndpointFlags, pick, withEndpoint, withFlags } from "./flags.js";
import { printMessage } from "./output/terminal.js";

/** The flags of a command that works either through a collector or directly on its database. */
export type AdminFlags = EndpointFlags & StoreChoice;

/** Adds the flags of {@link AdminFlags}. */
export function withAdminFlags(command: Command): Command {
  return withFlags(withEndpoint(command), STORE_FLAGS);
}

/**
 * Runs an operation directly on the database if the flags or the environment name one, and otherwise through a
 * collector. `--url` and `--token` override a database that only the environment names.
 */
export async function administer<Key extends OperationKey>(
  flags: AdminFlags,
  key: Key,
  ...input: InputArgument<Key>
): Promise<ResponseOf<Key>> {
  const location = readFlags(STORE_FLAGS, pick(flags, STORE_FLAGS));
  const byFlag = flags.dataDir ?? flags.databaseUrl;
  const byVariable = !flags.url && !flags.token && (location.dataDir ?? location.databaseUrl);
  if (!byFlag && !byVariable) return new Api(flags).call(key, ...input);

  const { openStore } = await import("../store/open.js");
  const { reachServer } = await import("../database/server.js");
  const { createServices } = await import("../services/services.js");
  const { createOperations, localClient } = await import("../operations/registry.js");
  const { OwnLogs } = await import("../ingest/own-logs.js");
  const server = await reachServer(location, { create: key.startsWith("POST") });
  if (server.isNew)
    printMessage(
      `Created a new database, ${server.location}. If a collector has already run, this is not its data folder.`,
    );
  const opened = await openStore(server, location);
  const [services, auditLog] = [createServices(opened, {}), new OwnLogs()];
  auditLog.connect(services.ingest);
  const logging = new LifecycleManager({
    severity: "silent",
    channels: { [AUDIT_CHANNEL]: "info" },
    sinks: [auditLog],
    outputToConsole: false,
  });
  try {
    return await localClient(createOperations(services), OPERATOR).call(key, ...input);
  } finally {
    await logging.shutdown();
    await opened.close();
  }
}
