import { messageOf } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import { Command } from "commander";
import { VERSION } from "../version/version.js";
import { addAccount } from "./commands/account.js";
import { addCopy } from "./commands/copy.js";
import { addDemo } from "./commands/demo.js";
import { addLevel } from "./commands/level.js";
import { addLogs } from "./commands/logs.js";
import { addServe } from "./commands/serve.js";
import { addShip } from "./commands/ship.js";
import { addSql } from "./commands/sql.js";
import { addStats } from "./commands/stats.js";
import { addStatus } from "./commands/status.js";
import { addTail } from "./commands/tail.js";
import { addToken } from "./commands/token.js";
import { addTrace } from "./commands/trace.js";
import { tell } from "./output/terminal.js";

const COMMANDS = [
  addServe,
  addShip,
  addLogs,
  addStats,
  addTail,
  addTrace,
  addLevel,
  addStatus,
  addSql,
  addCopy,
  addToken,
  addAccount,
  addDemo,
];

/** Runs the `logferry` command. A failure is told on standard error, and sets the exit status. */
export async function main(args: string[]): Promise<void> {
  const program = new Command("logferry").description("Collects, ships and queries logs.").version(VERSION);
  for (const add of COMMANDS) add(program);
  // A write that fails reaches its command through `print`.
  process.stdout.on("error", () => {});
  process.stderr.on("error", () => {});
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    // The reader has seen enough, as `head` does.
    if ((error as NodeJS.ErrnoException).code === "EPIPE") return;
    const refused = error instanceof CollectorError && error.message.includes("ECONNREFUSED");
    tell(messageOf(error) + (refused ? ' Start one with "logferry serve", or pass --url.' : ""));
    process.exitCode = 1;
  }
}
