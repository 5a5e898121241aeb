import type { Command } from "commander";
import { HISTORY_QUERY } from "../../alerts/alerts.js";
import { describeCheck, describeLabels } from "../../alerts/describe.js";
import { PREVIEW_RANGE } from "../../alerts/preview.js";
import { ALERT } from "../../alerts/rule.js";
import { NEW_SILENCE } from "../../alerts/silences.js";
import { counted } from "../../values/text.js";
import { Api } from "../api.js";
import {
  type EndpointFlags,
  filterOf,
  parametersOf,
  subcommandsOf,
  withFilter,
  withFormat,
  withParameters,
} from "../flags.js";
import { type Format, printObjects } from "../output/printer.js";
import { print, printMessage } from "../output/terminal.js";

type Flags = EndpointFlags & { format: Format; metric?: string };

const { name: _, ...RULE } = ALERT;
const EXAMPLE = "level>=error | stats count() by service | where count>10";

/** Adds `logferry alert`. */
export function addAlert(program: Command): void {
  const subcommand = subcommandsOf(
    program.command("alert").description("manage alerts, which notify you when something breaks"),
  );
  withFormat(subcommand("list", "list the alerts, with their groups and the silences")).action(list);
  withFilter(
    subcommand("add", "add an alert, or replace the one with the same name").argument("<name>", "the alert's name"),
    RULE,
    EXAMPLE,
  ).action(add);
  withFormat(
    withFilter(subcommand("preview", "print when an alert would have fired"), { ...RULE, ...PREVIEW_RANGE }, EXAMPLE),
  ).action(preview);
  withFormat(withParameters(subcommand("history", "print the latest state changes"), HISTORY_QUERY)).action(history);

  subcommand("remove", "remove an alert and resolve its groups")
    .alias("rm")
    .argument("<name>", "the alert's name or id")
    .action(async (name: string, flags: Flags) => {
      await new Api(flags).call("DELETE /alerts/:name", { name });
      printMessage(`Removed the alert ${name}.`);
    });

  subcommand("silence", "mute notifications for a period")
    .argument("[name]", NEW_SILENCE.alert.description)
    .requiredOption("--for <time>", NEW_SILENCE.for.description)
    .option("--label <name=value...>", NEW_SILENCE.labels.description)
    .option("--comment <text>", NEW_SILENCE.comment.description)
    .action(silence);

  subcommand("unsilence", "end a silence")
    .argument("<id>", 'the id of the silence, from "logferry alert list"')
    .action(async (id: string, flags: Flags) => {
      await new Api(flags).call("DELETE /silences/:id", { id });
      printMessage(`Ended the silence ${id}.`);
    });
}

async function list(flags: Flags): Promise<void> {
  const api = new Api(flags);
  const { alerts } = await api.call("GET /alerts");
  if (flags.format !== "table") return printObjects(flags.format, [], alerts);
  if (alerts.length === 0)
    return printMessage('There are no alerts. "logferry alert add --help" shows how to add one.');
  const rows = alerts.flatMap((alert) => [
    { ...alert, receivers: alert.receivers.join(", "), condition: describeCheck(alert) },
    ...(alert.error ? [{ condition: `↳ ${alert.error}` }] : []),
    ...alert.groups.map(({ state, silenced, labels, summary }) => ({
      state: silenced ? "silenced" : state,
      condition: `↳ ${describeLabels(labels)}  ${summary}`,
    })),
  ]);
  await printObjects("table", ["name", "state", "window", "every", "receivers", "condition"], rows);
  for (const { id, alert, labels, until } of (await api.call("GET /silences")).silences)
    printMessage(
      `The silence ${id} covers ${[alert ?? "every alert", describeLabels(labels)].filter(Boolean).join(" with ")} until ${until}.`,
    );
}

async function add(name: string, words: string[], flags: Flags): Promise<void> {
  const alert = await new Api(flags).call("POST /alerts", { ...ruleOf(words, flags), name });
  const delivery =
    alert.receivers.length > 0
      ? `It notifies ${alert.receivers.join(", ")}.`
      : "It has no receiver, so it only appears here and on the web page.";
  printMessage(`Every ${alert.every}, ${alert.name} evaluates the last ${alert.window}. ${delivery}`);
  await warnOfUnseenMetric(flags);
}

/** An alert may be created before its metric is first sent, but a mistyped name is more likely. */
async function warnOfUnseenMetric(flags: Flags): Promise<void> {
  if (!flags.metric) return;
  const { metrics } = await new Api(flags).call("GET /metrics");
  if (metrics.some(({ name }) => name === flags.metric)) return;
  printMessage(
    `No metric named ${flags.metric} has been seen in the last 24 hours. The page's Metrics view lists them.`,
  );
}

/** Leaves out an empty query, since not every alert type accepts one. */
function ruleOf(words: string[], flags: Flags): object {
  const { q, ...others } = filterOf(words, flags, RULE);
  return q ? { ...others, q } : others;
}

async function preview(words: string[], flags: Flags): Promise<void> {
  const { episodes, from, to } = await new Api(flags).call("POST /alerts/preview", {
    ...ruleOf(words, flags),
    ...parametersOf(flags, PREVIEW_RANGE),
  });
  const columns = ["from", "to", "labels", "summary"];
  if (flags.format !== "table") return printObjects(flags.format, columns, episodes);
  if (episodes.length > 0)
    await printObjects(
      "table",
      columns,
      episodes.map((each) => ({ ...each, labels: describeLabels(each.labels) })),
    );
  printMessage(`It would have fired ${counted(episodes.length, "time")} from ${from} to ${to}.`);
  if (episodes.length === 0) await warnOfUnseenMetric(flags);
}

async function history(flags: Flags): Promise<void> {
  const result = await new Api(flags).call("GET /alerts/history", parametersOf(flags, HISTORY_QUERY));
  const columnsWith = (notifications: string) => ["time", "alert", "state", "labels", notifications, "summary"];
  if (flags.format !== "table") return printObjects(flags.format, columnsWith("notices"), result.history);
  if (result.history.length === 0) return printMessage("No alert has changed its state.");
  const rows = result.history.map((item) => ({
    ...item,
    labels: describeLabels(item.labels),
    notifications: item.notices.map(({ receiver, state }) => `${receiver}: ${state}`).join(", "),
  }));
  await printObjects("table", columnsWith("notifications"), rows);
}

async function silence(
  alert: string | undefined,
  flags: Flags & { for: string; label?: string[]; comment?: string },
): Promise<void> {
  const pairs = (flags.label ?? []).map((pair) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined) throw new Error(`A label must be written as name=value, but got ${pair}.`);
    return [name, value];
  });
  const input = { alert, for: flags.for, labels: Object.fromEntries(pairs), comment: flags.comment };
  const { id, until } = await new Api(flags).call("POST /silences", input);
  await print(`${id}\n`);
  printMessage(`Silenced until ${until}.`);
}
