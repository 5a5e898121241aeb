import { parseJson, stringifyJson } from "@logferry/logging/internal";
import { type Caller, requireScope } from "../access/caller.js";
import type { Services } from "../services/services.js";
import { accountOperations, sessionOperations, tokenOperations } from "./access.js";
import { alertOperations, receiverOperations, silenceOperations } from "./alerts.js";
import type { Client } from "./client.js";
import { dashboardOperations, definitionOperations } from "./dashboards.js";
import { errorOperations } from "./errors.js";
import { liveOperations } from "./live.js";
import type { Operation } from "./operation.js";
import type { HandlerResult, ResponseName } from "./responses.js";
import { deletionOperations, ingestRuleOperations, retentionOperations } from "./rules.js";
import { entryOperations, explorationOperations } from "./search.js";
import { metricOperations, traceOperations } from "./signals.js";
import { statusOperations } from "./status.js";

/** Every operation, by its key: the method, and the path below `/api/v1`. */
export type Operations = ReturnType<typeof createOperations>;

/** Gives each group of operations the few services that it uses. */
export function createOperations(services: Services) {
  return {
    ...entryOperations(services.reads, services.pipelines),
    ...explorationOperations(services.aggregates, services.differences, services.suggestions),
    ...traceOperations(services.traces),
    ...metricOperations(services.metricReads),
    ...dashboardOperations(services.dashboards),
    ...definitionOperations(services.definitions),
    ...alertOperations(services.alerts),
    ...silenceOperations(services.silences),
    ...receiverOperations(services.receivers),
    ...errorOperations(services.errorGroups),
    ...liveOperations(services.clients, services.levels),
    ...retentionOperations(services.retentionRules),
    ...ingestRuleOperations(services.ingestRules),
    ...deletionOperations(services.deletion),
    ...statusOperations(services.ingest, services.status),
    ...sessionOperations(services.logins),
    ...accountOperations(services.accounts, services.singleSignOn),
    ...tokenOperations(services.tokens),
  };
}

/** Runs an operation for a caller: checks the scope, then the input, and calls the handler. Every transport uses this. */
export async function runOperation<Output extends ResponseName>(
  { scope, execute }: Operation<Operation["input"], Output>,
  caller: Caller,
  input: unknown = {},
): Promise<HandlerResult<Output>> {
  requireScope(caller, scope);
  return execute(caller, input);
}

/** A client that runs operations in this process. Results pass through JSON, so they are what HTTP would return. */
export function localClient(operations: Operations, caller: Caller): Client {
  return {
    async call(key, ...[input = {}]) {
      const given = Object.entries(input).filter(([, value]) => value !== undefined);
      const result = await runOperation(operations[key] as Operation, caller, Object.fromEntries(given));
      return parseJson(stringifyJson(result)) as never;
    },
  };
}
