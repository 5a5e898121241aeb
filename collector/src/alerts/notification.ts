/** One of the entries that made a group fire. */
export interface Sample {
  timestamp: string;
  level: string;
  service: string;
  message: string;
  trace_id: string | null;
}

/** What receivers are told of a group. A webhook gets it as it is. */
export interface Notice {
  /** The same for every receiver, and each time that it is sent. */
  id: string;
  status: "firing" | "resolved";
  tenant: string;
  alert: { id: string; name: string; type: string; q: string; every_seconds: number };
  /** The same for all the notices of one group of one alert. */
  group_id: string;
  labels: Record<string, string>;
  /** The figures when it last held. */
  values: Record<string, number | null>;
  summary: string;
  /** The stretch of time in which it last held. */
  from: string;
  to: string;
  started_at: string;
  ended_at: string | null;
  /** Whether it was raised by records that arrived late. */
  late: boolean;
  /** Whether it only says that a group is still firing. */
  repeat: boolean;
  entries: Sample[];
  url: string;
}
