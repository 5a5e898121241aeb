import { LEVEL_LETTERS, type Levels } from "../level-words.js";
import type { Dialect } from "./dialect.js";
import {
  decodeJournalBytes,
  fillTemplate,
  finishEntry,
  takeArguments,
  takeGoogleTrace,
  takeLambdaName,
  takeLevelOfStatus,
  takeLevelOfTags,
} from "./finishing.js";

// An object with one of these is an ordinary logger's record, even if its fields happen to match a dialect's keys.
const OWN_MESSAGE = ["msg", "message", "body"];
const SERILOG_LEVELS: Levels = { Verbose: "trace" };
const ZERO_TO_FOUR: Levels = { 0: "debug", 1: "info", 2: "warn", 3: "error", 4: "fatal" };
const MONGODB_LEVELS: Levels = { ...LEVEL_LETTERS, D1: "debug", D2: "debug", D3: "debug", D4: "debug", D5: "debug" };

const JOURNAL = {
  time: ["__realtime_timestamp", "_source_realtime_timestamp"],
  level: ["priority"],
  service: ["container_name", "syslog_identifier", "_comm", "_systemd_unit"],
  carriesLine: true,
  finish: decodeJournalBytes,
};

const GOOGLE_CLOUD = {
  level: ["severity"],
  message: ["textpayload", "jsonpayload.message", "jsonpayload.msg", "protopayload.methodname"],
  service: ["service_name", "container_name", "function_name", "job_name", "module_id"].map(
    (label) => `resource.labels.${label}`,
  ),
  request: {
    method: ["httprequest.requestmethod", "protopayload.method"],
    target: ["httprequest.requesturl", "protopayload.resource"],
    status: ["httprequest.status", "protopayload.status"],
  },
  lifted: ["jsonpayload"],
  carriesLine: true,
  finish: takeGoogleTrace,
};

/** The known JSON dialects. The first whose marker keys match is used. */
const DIALECTS = {
  logferry: { marks: ["source_name", "session_id", "message", "attributes"], mayBeEmpty: true, finish: finishEntry },

  // Journals, agents and clouds, which carry the lines of other programs.
  journald: { marks: ["__REALTIME_TIMESTAMP"], ...JOURNAL },
  journaldForwarded: { marks: ["PRIORITY", "MESSAGE"], ...JOURNAL },
  googleCloud: { marks: ["logName"], ...GOOGLE_CLOUD },
  googleCloudText: { marks: ["textPayload"], ...GOOGLE_CLOUD },
  googleCloudJson: { marks: ["jsonPayload"], ...GOOGLE_CLOUD },
  googleCloudRequest: { marks: ["httpRequest", "timestamp"], unless: OWN_MESSAGE, ...GOOGLE_CLOUD },
  cloudWatch: { marks: ["ingestionTime", "message"], carriesLine: true, finish: takeLambdaName },
  cloudWatchSubscription: { marks: ["logStream", "message"], carriesLine: true, finish: takeLambdaName },
  cloudWatchInsights: {
    marks: ["@message"],
    message: ["@message"],
    level: ["@level"],
    component: ["@module"],
    isUtc: true,
    carriesLine: true,
  },
  cloudTrail: {
    marks: ["eventSource", "eventName"],
    time: ["eventtime"],
    message: ["eventname"],
    component: ["eventsource"],
  },
  lambdaPlatform: { marks: ["record", "type", "time"], unless: OWN_MESSAGE, message: ["type"], lifted: ["record"] },
  azure: {
    marks: ["operationName", "resourceId"],
    message: ["resultdescription", "properties.message", "properties.log", "operationname"],
    component: ["category"],
    request: {
      method: ["properties.httpmethod"],
      target: ["properties.requesturi"],
      status: ["properties.httpstatus", "properties.httpstatuscode"],
    },
    carriesLine: true,
  },
  applicationInsights: {
    marks: ["SeverityLevel"],
    level: ["severitylevel"],
    levels: ZERO_TO_FOUR,
  },
  applicationInsightsClassic: { marks: ["severityLevel"], level: ["severitylevel"], levels: ZERO_TO_FOUR },
  datadog: {
    marks: ["attributes", "type", "id"],
    unless: OWN_MESSAGE,
    time: ["attributes.timestamp"],
    level: ["attributes.status"],
    message: ["attributes.message"],
    service: ["attributes.service"],
    lifted: ["attributes.attributes"],
  },
  splunk: { marks: ["_raw"], time: ["_time"], message: ["_raw"], carriesLine: true },
  loki: {
    marks: ["labels", "line"],
    unless: OWN_MESSAGE,
    message: ["line"],
    service: ["labels.service_name", "labels.app", "labels.job"],
    carriesLine: true,
  },
  fluentd: {
    marks: ["log", "stream"],
    unless: OWN_MESSAGE,
    time: ["time", "date"],
    message: ["log"],
    service: ["kubernetes.container_name", "container_name"],
    carriesLine: true,
  },
  pm2: { marks: ["app_name", "process_id"], service: ["app_name"], carriesLine: true },
  windows: {
    marks: ["LevelDisplayName"],
    time: ["timecreated"],
    level: ["leveldisplayname"],
    component: ["providername"],
  },
  gelf: { marks: ["short_message"], message: ["short_message"] },
  otlpRecord: { marks: ["timeUnixNano", "body"], level: ["severitynumber"], message: ["body.stringvalue"] },

  // Loggers.
  serilogCompact: {
    marks: ["@t"],
    time: ["@t"],
    level: ["@l"],
    message: ["@m", "@mt"],
    component: ["sourcecontext"],
    traceId: ["@tr"],
    spanId: ["@sp"],
    stack: ["@x"],
    levels: SERILOG_LEVELS,
    finish: (record, object) => fillTemplate(record, object["@mt"]),
  },
  serilog: {
    marks: ["MessageTemplate"],
    message: ["renderedmessage", "messagetemplate"],
    component: ["properties.sourcecontext"],
    stack: ["exception"],
    lifted: ["properties"],
    levels: SERILOG_LEVELS,
    finish: (record, object) => fillTemplate(record, object.MessageTemplate),
  },
  dotnet: { marks: ["LogLevel", "Category"], component: ["category"], stack: ["exception"] },
  log4j: {
    marks: ["loggerName"],
    time: ["instant", "timemillis"],
    message: ["formattedmessage"],
    component: ["loggername"],
  },
  logstash: { marks: ["@version", "logger_name"], stack: ["stack_trace"] },
  monolog: { marks: ["level_name"], time: ["datetime.date"], level: ["level_name"], component: ["channel"] },
  loguru: {
    marks: ["record", "text"],
    unless: OWN_MESSAGE,
    time: ["record.time.timestamp"],
    level: ["record.level.name"],
    message: ["record.message"],
    component: ["record.name"],
  },
  python: {
    marks: ["levelname"],
    time: ["timestamp", "time", "asctime", "created"],
    level: ["levelname"],
    component: ["name"],
    stack: ["exc_info"],
  },
  rustTracing: {
    marks: ["fields", "target"],
    unless: OWN_MESSAGE,
    message: ["fields.message"],
    component: ["target"],
    lifted: ["fields"],
  },
  zapDevelopment: { marks: ["L", "M"], time: ["t"], level: ["l"], message: ["m"], component: ["n"], stack: ["s"] },
  log4js: {
    marks: ["categoryName", "data"],
    time: ["starttime"],
    level: ["level.levelstr"],
    component: ["categoryname"],
    finish: takeArguments,
  },
  tslog: {
    marks: ["_meta", "0"],
    time: ["_meta.date"],
    level: ["_meta.loglevelname"],
    message: ["0"],
    component: ["_meta.name"],
  },
  roarr: { marks: ["sequence", "context", "version"], level: ["context.loglevel"], lifted: ["context"] },
  nestjs: { marks: ["context", "pid", "timestamp"], component: ["context"], stack: ["stack"] },
  kibana: { marks: ["tags", "type", "@timestamp", "pid"], finish: takeLevelOfTags },
  nextcloud: { marks: ["reqId", "app", "remoteAddr"], component: ["app"], levels: ZERO_TO_FOUR },

  // Databases.
  mongodb: {
    marks: ["s", "c", "t", "msg"],
    time: ["t.$date", "t.$date.$numberlong"],
    level: ["s"],
    component: ["c"],
    lifted: ["attr"],
    levels: MONGODB_LEVELS,
  },
  mysql: { marks: ["prio", "err_code"], level: ["label"], component: ["subsystem"], levels: { System: "info" } },
  postgres: { marks: ["error_severity"], time: ["log_time"], level: ["error_severity"] },
  cloudNativePg: {
    marks: ["record", "logging_pod"],
    time: ["record.log_time"],
    level: ["record.error_severity"],
    message: ["record.message"],
    lifted: ["record"],
  },

  // Proxies and routers.
  traefik: {
    marks: ["DownstreamStatus"],
    time: ["time", "startutc"],
    request: { method: ["requestmethod"], target: ["requestpath"], status: ["downstreamstatus"] },
  },
  caddy: {
    marks: ["resp_headers", "request"],
    request: { method: ["request.method"], target: ["request.uri"], status: ["status"] },
  },
  kong: {
    marks: ["latencies", "request"],
    time: ["started_at"],
    request: { method: ["request.method"], target: ["request.uri"], status: ["response.status"] },
  },
  elasticCommonSchema: {
    marks: ["http", "url"],
    unless: OWN_MESSAGE,
    request: {
      method: ["http.request.method"],
      target: ["url.original", "url.path"],
      status: ["http.response.status_code"],
    },
  },
  cloudflare: {
    marks: ["EdgeResponseStatus"],
    time: ["edgestarttimestamp"],
    request: { method: ["clientrequestmethod"], target: ["clientrequesturi"], status: ["edgeresponsestatus"] },
  },
  herokuRouter: {
    marks: ["at", "dyno"],
    unless: OWN_MESSAGE,
    level: ["at"],
    message: ["desc"],
    // Its `service` is how long the dyno took.
    service: [],
    request: { method: ["method"], target: ["path"], status: ["status"] },
  },
} satisfies Record<string, Dialect>;

/**
 * An object with no message, which may be a request as nginx, Envoy, API Gateway or lograge are configured to log it.
 */
const ANY_REQUEST: Dialect = {
  marks: [],
  time: ["requesttime", "start_time"],
  request: {
    method: ["method", "request_method", "httpmethod", "http_method", "verb"],
    target: ["request_uri", "path", "uri", "url", "request", "x-envoy-origin-path", "resourcepath", "routekey"],
    status: ["status", "response_code", "status_code", "statuscode", "response_status", "elb_status_code"],
  },
};
const COMMON: Dialect = { marks: [], finish: takeLevelOfStatus };
const OWN: Dialect = { marks: [], mayBeEmpty: true };
const ALL: readonly Dialect[] = Object.values(DIALECTS);
const FIRST_MARKS = new Set(ALL.map(({ marks }) => marks[0]));

/** Returns the entry of `DIALECTS` that these keys identify, if any. */
export function markedDialect(keys: readonly string[]): Dialect | undefined {
  if (!keys.some((key) => FIRST_MARKS.has(key))) return undefined;
  const has = (key: string) => keys.includes(key);
  return ALL.find(({ marks, unless }) => marks.every(has) && !unless?.some(has));
}

/** The dialect in which an object is read. */
export function dialectOf(object: Record<string, unknown>): Dialect {
  const marked = markedDialect(Object.keys(object));
  if (marked) return marked;
  if (object.body === "" && "severity" in object) return OWN;
  const hasStatus = () => Object.keys(object).some((key) => /status|^response_code$/i.test(key));
  return !(object.msg || object.message || object.body) && hasStatus() ? ANY_REQUEST : COMMON;
}
