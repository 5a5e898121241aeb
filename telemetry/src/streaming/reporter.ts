import { clearInterval, setInterval } from "@logferry/logging/internal";
import type { Connection } from "../client/connection.js";
import type { ClientReport } from "../protocol/clients.js";
import { MessageType } from "../protocol/frame.js";

const REPORT_MS = 2000;

/** The application, as a collector sees and steers it. */
export interface Reported {
  report(): ClientReport;
  obey(type: number, notice: unknown): void;
}

/** For as long as a connection lasts, tells the collector of each change in the client, and passes its notices on. */
export function keepReporting(connection: Connection, client: Reported): void {
  // HTTP has no way for a collector to speak first.
  if (connection.usesHttp) return;
  let last = "";
  const report = () => {
    const text = JSON.stringify(client.report());
    if (text === last) return;
    last = text;
    // Whatever refuses a report refuses the records too, and is told of there.
    connection.request(MessageType.reportClient, [Buffer.from(text)]).catch(() => (last = ""));
  };
  connection.onNotice = (type, payload) => {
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
