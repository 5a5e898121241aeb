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
  logferry: {
    markerKeys: ["source_name", "session_id", "message", "attributes"],
    mayBeEmpty: true,
    finish: finishEntry,
  },

  // Journals, agents and clouds, which carry the lines of other programs.
  journald: { markerKeys: ["__REALTIME_TIMESTAMP"], ...JOURNAL },
  journaldForwarded: { markerKeys: ["PRIORITY", "MESSAGE"], ...JOURNAL },
  googleCloud: { markerKeys: ["logName"], ...GOOGLE_CLOUD },
  googleCloudText: { markerKeys: ["textPayload"], ...GOOGLE_CLOUD },
  googleCloudJson: { markerKeys: ["jsonPayload"], ...GOOGLE_CLOUD },
  googleCloudRequest: { markerKeys: ["httpRequest", "timestamp"], unless: OWN_MESSAGE, ...GOOGLE_CLOUD },
  cloudWatch: { markerKeys: ["ingestionTime", "message"], carriesLine: true, finish: takeLambdaName },
  cloudWatchSubscription: { markerKeys: ["logStream", "message"], carriesLine: true, finish: takeLambdaName },
  cloudWatchInsights: {
    markerKeys: ["@message"],
    message: ["@message"],
    level: ["@level"],
    component: ["@module"],
    isUtc: true,
    carriesLine: true,
  },
  cloudTrail: {
    markerKeys: ["eventSource", "eventName"],
    time: ["eventtime"],
    message: ["eventname"],
    component: ["eventsource"],
  },
  lambdaPlatform: {
    markerKeys: ["record", "type", "time"],
    unless: OWN_MESSAGE,
    message: ["type"],
    lifted: ["record"],
  },
  azure: {
    markerKeys: ["operationName", "resourceId"],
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
    markerKeys: ["SeverityLevel"],
    level: ["severitylevel"],
    levels: ZERO_TO_FOUR,
  },
  applicationInsightsClassic: { markerKeys: ["severityLevel"], level: ["severitylevel"], levels: ZERO_TO_FOUR },
  datadog: {
    markerKeys: ["attributes", "type", "id"],
    unless: OWN_MESSAGE,
    time: ["attributes.timestamp"],
    level: ["attributes.status"],
    message: ["attributes.message"],
    service: ["attributes.service"],
    lifted: ["attributes.attributes"],
  },
  splunk: { markerKeys: ["_raw"], time: ["_time"], message: ["_raw"], carriesLine: true },
  loki: {
    markerKeys: ["labels", "line"],
    unless: OWN_MESSAGE,
    message: ["line"],
    service: ["labels.service_name", "labels.app", "labels.job"],
    carriesLine: true,
  },
  fluentd: {
    markerKeys: ["log", "stream"],
    unless: OWN_MESSAGE,
    time: ["time", "date"],
    message: ["log"],
    service: ["kubernetes.container_name", "container_name"],
    carriesLine: true,
  },
  pm2: { markerKeys: ["app_name", "process_id"], service: ["app_name"], carriesLine: true },
  windows: {
    markerKeys: ["LevelDisplayName"],
    time: ["timecreated"],
    level: ["leveldisplayname"],
    component: ["providername"],
  },
  gelf: { markerKeys: ["short_message"], message: ["short_message"] },
  otlpRecord: { markerKeys: ["timeUnixNano", "body"], level: ["severitynumber"], message: ["body.stringvalue"] },

  // Loggers.
  serilogCompact: {
    markerKeys: ["@t"],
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
    markerKeys: ["MessageTemplate"],
    message: ["renderedmessage", "messagetemplate"],
    component: ["properties.sourcecontext"],
    stack: ["exception"],
    lifted: ["properties"],
    levels: SERILOG_LEVELS,
    finish: (record, object) => fillTemplate(record, object.MessageTemplate),
  },
  dotnet: { markerKeys: ["LogLevel", "Category"], component: ["category"], stack: ["exception"] },
  log4j: {
    markerKeys: ["loggerName"],
    time: ["instant", "timemillis"],
    message: ["formattedmessage"],
    component: ["loggername"],
  },
  logstash: { markerKeys: ["@version", "logger_name"], stack: ["stack_trace"] },
  monolog: { markerKeys: ["level_name"], time: ["datetime.date"], level: ["level_name"], component: ["channel"] },
  loguru: {
    markerKeys: ["record", "text"],
    unless: OWN_MESSAGE,
    time: ["record.time.timestamp"],
    level: ["record.level.name"],
    message: ["record.message"],
    component: ["record.name"],
  },
  python: {
    markerKeys: ["levelname"],
    time: ["timestamp", "time", "asctime", "created"],
    level: ["levelname"],
    component: ["name"],
    stack: ["exc_info"],
  },
  rustTracing: {
    markerKeys: ["fields", "target"],
    unless: OWN_MESSAGE,
    message: ["fields.message"],
    component: ["target"],
    lifted: ["fields"],
  },
  zapDevelopment: { markerKeys: ["L", "M"], time: ["t"], level: ["l"], message: ["m"], component: ["n"], stack: ["s"] },
  log4js: {
    markerKeys: ["categoryName", "data"],
    time: ["starttime"],
    level: ["level.levelstr"],
    component: ["categoryname"],
    finish: takeArguments,
  },
  tslog: {
    markerKeys: ["_meta", "0"],
    time: ["_meta.date"],
    level: ["_meta.loglevelname"],
    message: ["0"],
    component: ["_meta.name"],
  },
  roarr: { markerKeys: ["sequence", "context", "version"], level: ["context.loglevel"], lifted: ["context"] },
  nestjs: { markerKeys: ["context", "pid", "timestamp"], component: ["context"], stack: ["stack"] },
  kibana: { markerKeys: ["tags", "type", "@timestamp", "pid"], finish: takeLevelOfTags },
  nextcloud: { markerKeys: ["reqId", "app", "remoteAddr"], component: ["app"], levels: ZERO_TO_FOUR },

  // Databases.
  mongodb: {
    markerKeys: ["s", "c", "t", "msg"],
    time: ["t.$date", "t.$date.$numberlong"],
    level: ["s"],
    component: ["c"],
    lifted: ["attr"],
    levels: MONGODB_LEVELS,
  },
  mysql: { markerKeys: ["prio", "err_code"], level: ["label"], component: ["subsystem"], levels: { System: "info" } },
  postgres: { markerKeys: ["error_severity"], time: ["log_time"], level: ["error_severity"] },
  cloudNativePg: {
    markerKeys: ["record", "logging_pod"],
    time: ["record.log_time"],
    level: ["record.error_severity"],
    message: ["record.message"],
    lifted: ["record"],
  },

  // Proxies and routers.
  traefik: {
    markerKeys: ["DownstreamStatus"],
    time: ["time", "startutc"],
    request: { method: ["requestmethod"], target: ["requestpath"], status: ["downstreamstatus"] },
  },
  caddy: {
    markerKeys: ["resp_headers", "request"],
    request: { method: ["request.method"], target: ["request.uri"], status: ["status"] },
  },
  kong: {
    markerKeys: ["latencies", "request"],
    time: ["started_at"],
    request: { method: ["request.method"], target: ["request.uri"], status: ["response.status"] },
  },
  elasticCommonSchema: {
    markerKeys: ["http", "url"],
    unless: OWN_MESSAGE,
    request: {
      method: ["http.request.method"],
      target: ["url.original", "url.path"],
      status: ["http.response.status_code"],
    },
  },
  cloudflare: {
    markerKeys: ["EdgeResponseStatus"],
    time: ["edgestarttimestamp"],
    request: { method: ["clientrequestmethod"], target: ["clientrequesturi"], status: ["edgeresponsestatus"] },
  },
  herokuRouter: {
    markerKeys: ["at", "dyno"],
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
  markerKeys: [],
  time: ["requesttime", "start_time"],
  request: {
    method: ["method", "request_method", "httpmethod", "http_method", "verb"],
    target: ["request_uri", "path", "uri", "url", "request", "x-envoy-origin-path", "resourcepath", "routekey"],
    status: ["status", "response_code", "status_code", "statuscode", "response_status", "elb_status_code"],
  },
};
const COMMON: Dialect = { markerKeys: [], finish: takeLevelOfStatus };
const OWN: Dialect = { markerKeys: [], mayBeEmpty: true };
const ALL: readonly Dialect[] = Object.values(DIALECTS);
const FIRST_MARKER_KEYS = new Set(ALL.map(({ markerKeys }) => markerKeys[0]));

/** Returns the entry of `DIALECTS` that these keys identify, if any. */
export function dialectByKeys(keys: readonly string[]): Dialect | undefined {
  if (!keys.some((key) => FIRST_MARKER_KEYS.has(key))) return undefined;
  const has = (key: string) => keys.includes(key);
  return ALL.find(({ markerKeys, unless }) => markerKeys.every(has) && !unless?.some(has));
}

/** The dialect in which an object is read. */
export function dialectOf(object: Record<string, unknown>): Dialect {
  const marked = dialectByKeys(Object.keys(object));
  if (marked) return marked;
  if (object.body === "" && "severity" in object) return OWN;
  const hasStatus = () => Object.keys(object).some((key) => /status|^response_code$/i.test(key));
  return !(object.msg || object.message || object.body) && hasStatus() ? ANY_REQUEST : COMMON;
}
