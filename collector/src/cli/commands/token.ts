import type { Command } from "commander";
import { NEW_TOKEN } from "../../access/tokens.js";
import { type AdminFlags, administer, withAdminFlags } from "../admin.js";
import { parametersOf, withFormat, withParameters } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { print, printMessage } from "../output/terminal.js";

const COLUMNS = ["id", "name", "scope", "tenant", "created_at", "expires_at", "revoked_at"];

/** Adds `logferry token`. */
export function addToken(program: Command): void {
  const token = program.command("token").description("manage API tokens");
  const subcommand = (name: string, description: string) =>
    withAdminFlags(token.command(name).description(description));

  withParameters(subcommand("create", "create a token and print it; it cannot be shown again"), NEW_TOKEN).action(
    async (flags: AdminFlags) => {
      const input = parametersOf(flags, NEW_TOKEN);
      const created = await administer(flags, "POST /tokens", input);
      await print(`${created.token}\n`);
      printMessage(
        `Created the ${created.scope} token ${created.id} in the tenant ${created.tenant}. It is not shown again.`,
      );
      if (created.is_first)
        printMessage("It is the first credential, so from now on every sender and reader needs one.");
    },
  );

  withFormat(subcommand("list", "list the tokens")).action(async (flags: AdminFlags & { format: Format }) => {
    const listed = await administer(flags, "GET /tokens");
    await printObjects(flags.format, COLUMNS, listed.tokens);
  });

  subcommand("revoke", "revoke a token and close its connections")
    .argument("<id>", 'the id of the token, from "logferry token list"')
    .action(async (id: string, flags: AdminFlags) => {
      if (id.startsWith("lf_"))
        throw new Error('That is the token itself. Pass its id, which "logferry token list" shows.');
      await administer(flags, "DELETE /tokens/:id", { id });
      printMessage(`Revoked the token ${id}.`);
    });
}
