import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { Command } from "commander";
import { VERSION } from "../version/version.js";
import { printMessage } from "./output/terminal.js";

/** For each command, a loader for the function that adds it. The help lists the commands in this order. */
const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  serve: async () => (await import("./commands/serve.js")).addServe,
  ship: async () => (await import("./commands/ship.js")).addShip,
  logs: async () => (await import("./commands/logs.js")).addLogs,
  query: async () => (await import("./commands/query.js")).addQuery,
  differences: async () => (await import("./commands/differences.js")).addDifferences,
  stats: async () => (await import("./commands/stats.js")).addStats,
  tail: async () => (await import("./commands/tail.js")).addTail,
  traces: async () => (await import("./commands/traces.js")).addTraces,
  trace: async () => (await import("./commands/trace.js")).addTrace,
  errors: async () => (await import("./commands/errors.js")).addErrors,
  alert: async () => (await import("./commands/alert.js")).addAlert,
  receiver: async () => (await import("./commands/receiver.js")).addReceiver,
  mcp: async () => (await import("./commands/mcp.js")).addMcp,
  export: async () => (await import("./commands/definitions.js")).addExport,
  apply: async () => (await import("./commands/definitions.js")).addApply,
  level: async () => (await import("./commands/level.js")).addLevel,
  status: async () => (await import("./commands/status.js")).addStatus,
  retention: async () => (await import("./commands/retention.js")).addRetention,
  rule: async () => (await import("./commands/rule.js")).addRule,
  delete: async () => (await import("./commands/delete.js")).addDelete,
  backup: async () => (await import("./commands/backup.js")).addBackup,
  restore: async () => (await import("./commands/restore.js")).addRestore,
  sql: async () => (await import("./commands/sql.js")).addSql,
  copy: async () => (await import("./commands/copy.js")).addCopy,
  token: async () => (await import("./commands/token.js")).addToken,
  account: async () => (await import("./commands/account.js")).addAccount,
  demo: async () => (await import("./commands/demo.js")).addDemo,
};

/** The `logferry` command. Given the name of a subcommand it has only that one, which is faster to load. */
export async function createProgram(only?: string): Promise<Command> {
  const program = new Command("logferry").description("Collects, ships and queries logs.").version(VERSION);
  for (const add of await loadCommands(only)) add(program);
  return program;
}

/** Runs the `logferry` command. A failure is printed on standard error, and sets the exit status. */
export async function main(args: string[]): Promise<void> {
  const program = await createProgram(args[0]);
  // A failed write is reported to its command through `print`.
  process.stdout.on("error", () => {});
  process.stderr.on("error", () => {});
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    // The reader closed the pipe, as `head` does. That is not a failure.
    if ((error as NodeJS.ErrnoException).code === "EPIPE") return;
    const refused = error instanceof CollectorError && error.message.includes("ECONNREFUSED");
    printMessage(messageOf(error) + (refused ? ' Start one with "logferry serve", or pass --url.' : ""));
    process.exitCode = 1;
  }
}

/** Loads only the command that is named. With none, or an unknown one, the help and the suggestions need them all. */
function loadCommands(name: string | undefined): Promise<((program: Command) => void)[]> {
  const all = Object.entries(COMMANDS);
  const named = all.filter(([each]) => each === name);
  return Promise.all((named.length > 0 ? named : all).map(([, load]) => load()));
}
