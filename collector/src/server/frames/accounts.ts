import { CollectorError } from "@logferry/telemetry";
import { ACCOUNT_MESSAGES, type Codec, decodePayload } from "@logferry/telemetry/internal";
import { LIMITS } from "../../limits/limits.js";
import { tooLarge } from "../../limits/too-large.js";
import { type Operations, runOperation } from "../../operations/registry.js";
import type { FrameExchange, FrameHandler } from "./frame-handler.js";

const NO_ACCOUNT = { account_id: "00000000-0000-0000-0000-000000000000", username: "", is_admin: false };
const NO_SECRETS = { password_hash: "", password_salt: "", totp_secret: "" };
const CHANGES = {
  lock: "POST /accounts/:id/lock",
  unlock: "POST /accounts/:id/unlock",
  delete: "DELETE /accounts/:id",
} as const;

function binary<Request, Response>(
  { type, request, response }: { type: number; request: Codec<Request>; response: Codec<Response> },
  handle: (request: Request, exchange: FrameExchange) => Promise<NoInfer<Response>>,
): [number, FrameHandler] {
  return [
    type,
    async (exchange) => {
      if (exchange.payload.length > LIMITS.requestBytes) throw tooLarge("The request", LIMITS.requestBytes);
      return response.write(await handle(decodePayload(request, exchange.payload), exchange));
    },
  ];
}

/**
 * For responses that have `success` and `message` fields. An outage is still an error frame, which says when to retry.
 */
async function outcome(work: () => Promise<Partial<typeof NO_ACCOUNT>>) {
  try {
    return { ...NO_ACCOUNT, ...(await work()), success: true, message: "" };
  } catch (error) {
    if (!(error instanceof CollectorError) || error.code === "unavailable") throw error;
    return { ...NO_ACCOUNT, success: false, message: error.message };
  }
}

/** The handlers of the session and account frames, whose payloads are binary. */
export function accountFrames(operations: Operations) {
  return [
    binary(ACCOUNT_MESSAGES.bootstrapStatus, (_nothing, { caller }) =>
      runOperation(operations["GET /bootstrap"], caller),
    ),
    binary(ACCOUNT_MESSAGES.createFirstAdmin, (fields, { caller }) =>
      outcome(async () => ({ account_id: (await runOperation(operations["POST /bootstrap"], caller, fields)).id })),
    ),
    // Who made the change is known from the credentials, whatever the payload says.
    binary(ACCOUNT_MESSAGES.create, async ({ modified_by: _, ...fields }, { caller }) => ({
      account_id: (await runOperation(operations["POST /accounts"], caller, fields)).id,
    })),
    binary(ACCOUNT_MESSAGES.list, async (page, { caller }) => {
      const { accounts, total } = await runOperation(operations["GET /accounts"], caller, page);
      return { total, accounts: accounts.map((account) => ({ ...account, ...NO_SECRETS })) };
    }),
    ...(["lock", "unlock", "delete"] as const).map((change) =>
      binary(ACCOUNT_MESSAGES[change], ({ account_id: id }, { caller }) =>
        outcome(() => runOperation(operations[CHANGES[change]], caller, { id })),
      ),
    ),
    binary(ACCOUNT_MESSAGES.login, (fields, { caller, peer }) =>
      outcome(async () => {
        const session = await runOperation(operations["POST /login"], caller, fields);
        await peer.logIn(session.token);
        return session;
      }),
    ),
    // The session that ends is the connection's own, whichever account the payload names.
    binary(ACCOUNT_MESSAGES.logout, (_account, { caller }) =>
      outcome(() => runOperation(operations["POST /logout"], caller)),
    ),
    binary(ACCOUNT_MESSAGES.listLogins, async (_nothing, { caller }) =>
      (await runOperation(operations["GET /logins"], caller)).logins.map((info) => ({
        ...info,
        last_ip: info.last_ip ?? "",
        last_attempt_ip: info.last_attempt_ip ?? "",
        last_login: Math.floor((info.last_login?.getTime() ?? 0) / 1000),
      })),
    ),
  ];
}
