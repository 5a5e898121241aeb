// The response schemas of alerts, silences and receivers.
import { z } from "zod";
import { storedTime, time, uuid } from "../values/schemas.js";
import { CHECKS, type CheckName } from "./checks/index.js";
import { RECEIVER_TYPES, type ReceiverTypeName } from "./receivers/types/index.js";

const labels = z.record(z.string(), z.string());

/** The labels of an alert's group, and what was measured when its condition was last met. */
const group = z.object({ labels, values: z.record(z.string(), z.number().nullable()), summary: z.string() });

/** The schema of an alert's definition. The optional members depend on its type. */
export const alertRule = z.object({
  name: z.string(),
  type: z.enum(Object.keys(CHECKS) as CheckName[]),
  q: z.string().optional(),
  signal: z.string().optional(),
  service: z.string().optional(),
  metric: z.string().optional(),
  figure: z.string().optional().describe("The statistic that a metric alert compares."),
  above: z.number().optional(),
  below: z.number().optional(),
  by: z.array(z.string()).optional(),
  window: z.string(),
  every: z.string(),
  for: z.string(),
  repeat: z.string(),
  receivers: z.array(z.string()),
});

/** An alert, with its state and its groups that are pending or firing. */
export type Alert = z.input<typeof alert>;

/** The schema of {@link Alert}. */
export const alert = alertRule.extend({
  id: uuid,
  state: z
    .enum(["ok", "pending", "firing", "failing"])
    .describe("failing means that its query fails, so its groups may be out of date."),
  error: z.string().nullable(),
  evaluated_at: time.nullable(),
  groups: z.array(
    group.extend({
      state: z.enum(["pending", "firing"]),
      since: time,
      silenced: z.boolean(),
      page: z.record(z.string(), z.string().optional()).describe("The query string of the web page that shows it."),
    }),
  ),
});

/** A change of a group's state, and the delivery status of its notifications. */
export type HistoryItem = z.input<typeof historyItem>;

/** The schema of {@link HistoryItem}. */
export const historyItem = group.extend({
  id: uuid,
  time: storedTime,
  alert: z.string(),
  state: z.enum(["pending", "firing", "resolved"]),
  from: time,
  to: time,
  late: z.boolean().describe("Whether late records triggered it."),
  url: z.string(),
  notices: z
    .array(
      z.object({ receiver: z.string(), state: z.enum(["sent", "waiting", "given up"]), error: z.string().nullable() }),
    )
    .describe("Its notifications."),
});

/** A period during which a group would have fired. */
export type Episode = z.input<typeof episode>;

const episode = group.extend({
  from: time,
  to: time.nullable().describe("Null if it would still be firing at the end of the range."),
});

/** When a rule would have fired. */
export type AlertPreview = z.input<typeof alertPreview>;

/** The schema of {@link AlertPreview}. */
export const alertPreview = z.object({
  episodes: z.array(episode),
  from: time,
  to: time,
  step_seconds: z
    .number()
    .describe("The time between evaluations. Over a long range it is more than the rule's every."),
});

/** A period during which some groups send no notifications. */
export type Silence = z.input<typeof silence>;

/** The schema of {@link Silence}. */
export const silence = z.object({
  id: uuid,
  alert: z.string().nullable().describe("Null for every alert."),
  labels,
  until: storedTime,
  comment: z.string().nullable(),
  created_by: z.string(),
});

/** A receiver's definition, without its secrets. The optional members depend on its type. */
export type ReceiverDefinition = z.input<typeof receiverDefinition>;

/** The schema of {@link ReceiverDefinition}. */
export const receiverDefinition = z.object({
  name: z.string(),
  type: z.enum(Object.keys(RECEIVER_TYPES) as ReceiverTypeName[]),
  from: z.string().optional(),
  to: z.array(z.string()).optional(),
  topic: z.string().optional(),
  severity: z.string().optional(),
});

/** A receiver, without its secrets. */
export type Receiver = z.input<typeof receiver>;

/** The schema of {@link Receiver}. */
export const receiver = receiverDefinition.extend({
  id: uuid,
  host: z.string(),
  unsent: z.int().describe("How many notifications are waiting for it."),
  error: z.string().nullable().describe("Why the last delivery attempt failed."),
});
