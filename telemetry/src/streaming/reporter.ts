import { clearInterval, setInterval } from "@logferry/logging/internal";
import type { Connection } from "../client/connection.js";
import type { ClientReport } from "../protocol/clients.js";
import { MessageType } from "../protocol/frame.js";

const REPORT_MS = 2000;

/** The application, as a collector monitors and controls it. */
export interface StatusSource {
  report(): ClientReport;
  obey(type: number, notification: unknown): void;
}

/** While a connection lasts, reports each change in the client to the collector, and forwards its notifications. */
export function keepReporting(connection: Connection, client: StatusSource): void {
  // Over HTTP, the collector cannot push notifications.
  if (connection.usesHttp) return;
  let last = "";
  const report = () => {
    const text = JSON.stringify(client.report());
    if (text === last) return;
    last = text;
    // Whatever fails a report also fails the records, and is reported there.
    connection.request(MessageType.reportClient, [Buffer.from(text)]).catch(() => (last = ""));
  };
  connection.onNotification = (type, payload) => {
    try {
      client.obey(type, JSON.parse(payload.toString()));
    } catch {
      // No frame may crash the application.
    }
    report();
  };
  const timer = setInterval(report, REPORT_MS).unref();
  void connection.closed.then(() => clearInterval(timer));
  report();
}
