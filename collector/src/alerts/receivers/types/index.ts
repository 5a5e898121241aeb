import type { ReceiverType } from "../receiver-type.js";
import { alertmanager } from "./alertmanager.js";
import { discord } from "./discord.js";
import { email } from "./email.js";
import { ntfy } from "./ntfy.js";
import { pagerduty } from "./pagerduty.js";
import { slack } from "./slack.js";
import { teams } from "./teams.js";
import { webhook } from "./webhook.js";

const TYPES = { webhook, slack, discord, teams, pagerduty, ntfy, alertmanager, email };

/** The name of a receiver type. */
export type ReceiverTypeName = keyof typeof TYPES;

/** The receiver types, by name. */
export const RECEIVER_TYPES: Record<ReceiverTypeName, ReceiverType> = TYPES;
