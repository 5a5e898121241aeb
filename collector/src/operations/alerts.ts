import { ALERT_NAME, type Alerts, HISTORY_QUERY } from "../alerts/alerts.js";
import { PREVIEW, readPreviewRequest } from "../alerts/preview.js";
import { RECEIVER, RECEIVER_NAME, type Receivers, readReceiverChange } from "../alerts/receivers/receivers.js";
import { ALERT, readRule } from "../alerts/rule.js";
import { NEW_SILENCE, SILENCE_ID, type Silences } from "../alerts/silences.js";
import { operation } from "./operation.js";

/** The operations on alerts. */
export function alertOperations(alerts: Alerts) {
  return {
    "GET /alerts": operation({
      summary: "The alerts, each with its groups that are pending or firing.",
      scope: "read",
      output: "AlertList",
      handle: (caller) => alerts.list(caller),
    }),
    "POST /alerts": operation({
      summary: "Adds an alert, or replaces the one of that name.",
      scope: "edit",
      input: ALERT,
      readInput: readRule,
      output: "Alert",
      handle: (caller, rule) => alerts.save(caller, rule),
    }),
    "DELETE /alerts/:name": operation({
      summary: "Removes an alert, by its name or its id, and resolves its groups.",
      scope: "edit",
      input: ALERT_NAME,
      output: "Removed",
      handle: (caller, { name }) => alerts.remove(caller, name),
    }),
    "POST /alerts/preview": operation({
      summary: "When an alert would have fired over past data.",
      scope: "read",
      input: PREVIEW,
      readInput: readPreviewRequest,
      output: "AlertPreview",
      handle: (caller, request) => alerts.preview(caller, request),
    }),
    "GET /alerts/history": operation({
      summary: "The state changes of the alerts' groups, and what became of their notifications.",
      scope: "read",
      input: HISTORY_QUERY,
      output: "AlertHistory",
      handle: (caller, input) => alerts.history(caller, input),
    }),
  };
}

/** The operations on silences. */
export function silenceOperations(silences: Silences) {
  return {
    "GET /silences": operation({
      summary: "The silences that have not expired.",
      scope: "read",
      output: "SilenceList",
      handle: async ({ tenant }) => ({ silences: await silences.ofTenant(tenant) }),
    }),
    "POST /silences": operation({
      summary: "Suppresses some groups' notifications for a while.",
      scope: "edit",
      input: NEW_SILENCE,
      output: "Silence",
      handle: (caller, input) => silences.add(caller, input),
    }),
    "DELETE /silences/:id": operation({
      summary: "Ends a silence.",
      scope: "edit",
      input: SILENCE_ID,
      output: "Silence",
      handle: (caller, { id }) => silences.remove(caller, id),
    }),
  };
}

/** The operations on the receivers of notifications. */
export function receiverOperations(receivers: Receivers) {
  return {
    "GET /receivers": operation({
      summary: "The receivers, without their secrets.",
      scope: "read",
      output: "ReceiverList",
      handle: (caller) => receivers.list(caller),
    }),
    "POST /receivers": operation({
      summary: "Adds a receiver, or replaces the one of that name.",
      scope: "admin",
      input: RECEIVER,
      readInput: readReceiverChange,
      output: "Receiver",
      handle: (caller, change) => receivers.save(caller, change),
    }),
    "DELETE /receivers/:name": operation({
      summary: "Removes a receiver that no alert uses, by its name or its id.",
      scope: "admin",
      input: RECEIVER_NAME,
      output: "Removed",
      handle: (caller, { name }) => receivers.remove(caller, name),
    }),
    "POST /receivers/:name/test": operation({
      summary: "Sends a test notification to a receiver, and reports whether it was delivered.",
      scope: "admin",
      input: RECEIVER_NAME,
      output: "ReceiverTest",
      handle: (caller, { name }) => receivers.test(caller, name),
    }),
  };
}
