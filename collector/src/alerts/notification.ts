/** One of the entries that made a group fire. */
export interface Sample {
  timestamp: string;
  level: string;
  service: string;
  message: string;
  trace_id: string | null;
}

/** A notification about one group. It is stored and sent to webhooks as JSON, so its members must not be renamed. */
export interface Notification {
  /** The same for every receiver and every delivery attempt. */
  id: string;
  status: "firing" | "resolved";
  tenant: string;
  alert: { id: string; name: string; type: string; q: string; every_seconds: number };
  /** The same for all the notifications of one group of one alert. */
  group_id: string;
  labels: Record<string, string>;
  /** The measured values when the condition was last met. */
  values: Record<string, number | null>;
  summary: string;
  /** The window in which the condition was last met. */
  from: string;
  to: string;
  started_at: string;
  ended_at: string | null;
  /** Whether late records triggered it. */
  late: boolean;
  /** Whether it is a reminder that the group is still firing. */
  repeat: boolean;
  entries: Sample[];
  url: string;
}
