import type { Command } from "commander";
import type { ResponseOf } from "../../operations/client.js";
import { type AdminFlags, administer, withAdminFlags } from "../admin.js";
import { Api } from "../api.js";
import { type EndpointFlags, withEndpoint, withFormat } from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { print, printMessage } from "../output/terminal.js";
import { readPassword } from "../password.js";

const ACCOUNT_COLUMNS = ["id", "username", "email", "is_admin", "tenant", "locked", "created_at"];
const LOGIN_COLUMNS = ["username", "online", "locked", "failed_logins", "last_login", "last_ip", "last_attempt_ip"];

const CHANGES = {
  lock: { description: "lock an account and end its sessions", key: "POST /accounts/:id/lock", done: "Locked" },
  unlock: {
    description: "unlock an account and reset its count of failed logins",
    key: "POST /accounts/:id/unlock",
    done: "Unlocked",
  },
  delete: { description: "delete an account and end its sessions", key: "DELETE /accounts/:id", done: "Deleted" },
} as const;

type CreateFlags = AdminFlags & { admin?: boolean; email?: string; tenant?: string; totpSecret?: string };

/** Adds `logferry account`. */
export function addAccount(program: Command): void {
  const account = program.command("account").description("manage user accounts");
  const subcommand = (name: string, description: string) =>
    withAdminFlags(account.command(name).description(description));

  subcommand("status", "print whether an admin account exists").action(async (flags: AdminFlags) => {
    const { message } = await administer(flags, "GET /bootstrap");
    await print(`${message}\n`);
  });

  subcommand("create", "create an account, reading its password from a prompt or standard input")
    .argument("<username>", "the new account's username")
    .option("--admin", "let the account manage accounts, tokens and levels")
    .option("--email <address>", "the account's email address")
    .option("--tenant <name>", "the account's tenant (default: the creator's tenant)")
    .option(
      "--totp-secret <base32>",
      "an authenticator app's secret; each login must then append its code to the password",
    )
    .action(create);

  withFormat(subcommand("list", "list the accounts")).action(async (flags: AdminFlags & { format: Format }) => {
    await printObjects(flags.format, ACCOUNT_COLUMNS, await allAccounts(flags));
  });

  withFormat(subcommand("logins", "print each account's last login and failed logins")).action(
    async (flags: AdminFlags & { format: Format }) => {
      const listed = await administer(flags, "GET /logins");
      await printObjects(flags.format, LOGIN_COLUMNS, listed.logins);
    },
  );

  for (const name of ["lock", "unlock", "delete"] as const) {
    subcommand(name, CHANGES[name].description)
      .argument("<username>", "the account's username or id")
      .action((username, flags) => change(name, username, flags));
  }

  withEndpoint(
    account
      .command("login")
      .description("log in and print the session's token")
      .argument("<username>", "the account's username"),
  ).action(async (username: string, flags: EndpointFlags) => {
    const password = await readPassword({ confirm: false });
    await print(`${(await new Api(flags).call("POST /login", { username, password })).token}\n`);
  });

  withEndpoint(account.command("logout").description("end the session that --token belongs to")).action(
    async (flags: EndpointFlags) => {
      await new Api(flags).call("POST /logout");
      printMessage("Logged out.");
    },
  );
}

async function create(username: string, flags: CreateFlags): Promise<void> {
  const { admin: is_admin, email, tenant, totpSecret: totp_secret } = flags;
  const password = await readPassword({ confirm: true });
  const input = { username, password, is_admin, email, tenant, totp_secret };
  const created = await administer(flags, "POST /accounts", input).catch((error) => {
    if (error.code !== "unauthenticated" || !is_admin || tenant) throw error;
    // A collector that is not on loopback needs credentials from the start, except to create its first admin.
    return new Api(flags).call("POST /bootstrap", { username, password, email, totp_secret });
  });
  await print(`${created.id}\n`);
  printMessage(
    `Created the ${created.is_admin ? "admin" : "account"} ${created.username} in the tenant ${created.tenant}.`,
  );
}

async function change(name: keyof typeof CHANGES, username: string, flags: AdminFlags): Promise<void> {
  const { id } =
    (await allAccounts(flags)).find((each) =>
      [each.id, each.username.toLowerCase()].includes(username.toLowerCase()),
    ) ?? {};
  if (!id) throw new Error(`There is no account ${username}. "logferry account list" lists the accounts.`);
  const { key, done } = CHANGES[name];
  await administer(flags, key, { id });
  printMessage(`${done} the account ${username}.`);
}

async function allAccounts(flags: AdminFlags): Promise<ResponseOf<"GET /accounts">["accounts"]> {
  const all: ResponseOf<"GET /accounts">["accounts"] = [];
  for (;;) {
    const input = { offset: all.length, limit: 1000 };
    const page = await administer(flags, "GET /accounts", input);
    all.push(...page.accounts);
    if (page.accounts.length < input.limit) return all;
  }
}
