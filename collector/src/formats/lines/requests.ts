import { ISO_TIME, type Layout, pattern } from "../layout.js";

const quoted = (name: string) => String.raw`"(?<${name}>(?:[^"\\]|\\.)*)"`;
const METHOD = "(?<method>GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|TRACE)";
// A client can send anything in place of a request line, which is then the message.
const REQUEST = String.raw`"(?:(?<method>[A-Z]{3,20}) (?<target>[^\s"]+)(?: (?<version>[^\s"]+))?|(?<message>(?:[^"\\]|\\.)*))"`;
const STATUS = String.raw`(?<status>\d{1,3}|-1?)`;
const SUFFIX = "(?: (?<suffix>.*))?$";
const HAPROXY_START = String.raw`^(?<client>\S+:\d+) \[(?<time>\d\d/\w{3}/\d{4}:[\d:.]{8,15})\]`;

/** The access log formats of servers, proxies and load balancers. A 4xx status is a warning, and a 5xx an error. */
export const REQUEST_LAYOUTS: Layout[] = [
  {
    // The common and combined forms of Apache, nginx, Traefik, Varnish and morgan.
    name: "access",
    pattern: pattern`^(?!\d{4}-\d\d-)(?:(?<server>[^\s,]+) )??(?<client>[^\s,]+(?:, [^\s,]+){0,8}) (?<ident>\S+) (?<user>\S+) \[(?<time>[^\]]{10,40})\]
      [ ]${REQUEST} (?<status>\d{3}|-) (?<size>\d+|-)(?: ${quoted("referer")} ${quoted("agent")})?${SUFFIX}`,
  },
  {
    // `tiny` and `short`
    name: "morgan",
    pattern: pattern`^(?:(?<client>[\da-f.:]{3,45}) (?<user>\S+) )?${METHOD} (?<target>\S+)(?: (?<version>HTTP/\S+))?
      [ ]${STATUS} (?<size>\d+|-) - (?<duration_ms>[\d.]+|-) ms$`,
  },
  {
    // `dev`
    name: "morgan",
    pattern: pattern`^${METHOD} (?<target>\S+) ${STATUS} (?<duration_ms>[\d.]+|-) ms - (?<size>\d+|-)$`,
  },
  {
    // The most common custom format.
    name: "morgan",
    pattern: pattern`^${METHOD} (?<target>/\S*) (?<status>[1-5]\d\d) (?:- )?(?<duration_ms>[\d.]+) ?ms$`,
  },
  {
    name: "nextjs",
    pattern: pattern`^ ?${METHOD} (?<target>/\S*) ${STATUS} in (?<duration>[\d.]+m?s)${SUFFIX}`,
  },
  {
    name: "haproxy",
    pattern: pattern`${HAPROXY_START} (?<frontend>\S+) (?<backend>\S+) (?<timers>[-+\d/]+) ${STATUS} \+?(?<size>\d+)
      [ ](?<request_cookie>\S+) (?<response_cookie>\S+) (?<termination>\S{4}) (?<connections>[+\d/]+) (?<queues>[\d/]+)
      (?: (?<headers>\{[^}]*\}(?: \{[^}]*\})?))? ${REQUEST}${SUFFIX}`,
  },
  {
    // Requests that are cut short or in a changed layout, connections in TCP mode, and those that failed before a
    // request.
    name: "haproxy",
    pattern: pattern`${HAPROXY_START}(?: (?<frontend>\S+) (?<backend>\S+) (?<timers>(?:[-+]?\d+/){4}\+?\d+) ${STATUS})? (?<message>.*)$`,
  },
  {
    // The application load balancer, and without the first field the classic one.
    name: "aws-elb",
    pattern: pattern`^(?:(?<type>https?|h2|grpcs|wss?) )?(?<time>${ISO_TIME}) (?<balancer>\S+) (?<client>\S+:\d+) (?<upstream>\S+)
      [ ](?<request_seconds>[-\d.]+) (?<upstream_seconds>[-\d.]+) (?<response_seconds>[-\d.]+) ${STATUS} (?<upstream_status>\S+)
      [ ](?<received_bytes>\d+) (?<size>\d+) ${REQUEST}(?: ${quoted("agent")})?${SUFFIX}`,
  },
  {
    // The network load balancer, which sees connections and no requests.
    name: "aws-elb",
    isUtc: true,
    pattern: pattern`^(?<type>tls) 2\.0 (?<time>${ISO_TIME}) (?<balancer>net/\S+) (?<message>.*)$`,
  },
  {
    name: "aws-s3",
    pattern: pattern`^(?<owner>[\da-f]{64}) (?<bucket>\S+) \[(?<time>[^\]]{26})\] (?<client>\S+) (?<user>\S+) (?<request>\S+)
      [ ](?<operation>\S+) (?<key>\S+) ${REQUEST} ${STATUS}${SUFFIX}`,
  },
  {
    // Without its header, as after `cat` and `grep`. With one, it is a W3C table.
    name: "aws-cloudfront",
    isUtc: true,
    pattern: pattern`^(?<time>\d{4}-\d\d-\d\d\t\d\d:\d\d:\d\d)\t(?<edge>[A-Z]{3}[\w-]+)\t(?<size>\d+)\t(?<client>\S+)\t${METHOD}
      \t(?<server>\S+)\t(?<target>\S+)\t${STATUS}\t(?<referer>\S+)\t(?<agent>\S+)\t(?<suffix>.*)$`,
  },
  {
    // Also Istio's, which has more fields after the flags.
    name: "envoy",
    pattern: pattern`^\[(?<time>${ISO_TIME})\] ${REQUEST} ${STATUS} (?<flags>\S+)${SUFFIX}`,
  },
  {
    name: "nginx-proxy-manager",
    pattern: pattern`^\[(?<time>[^\]]{26})\] (?:(?<cache>\S+) (?<upstream_status>\S+) )?${STATUS} - (?<method>[A-Z]+) (?<scheme>https?)
      [ ](?<server>\S+) "(?<target>[^"]*)" \[Client (?<client>[^\]]+)\]${SUFFIX}`,
  },
  {
    name: "squid",
    pattern: pattern`^(?<time>\d{10}\.\d{3}) +(?<duration_ms>\d+) (?<client>\S+) (?<result>[A-Z_]+)/${STATUS} (?<size>\d+)
      [ ](?<method>[A-Z-]+) (?<target>\S+) (?<user>\S+)${SUFFIX}`,
  },
  {
    name: "gin",
    pattern: pattern`^\[GIN\] (?<time>[\d/]{10} - [\d:]{8}) \| ${STATUS} \| +(?<duration>\S+) \| +(?<client>\S+) \| ${METHOD} +"?(?<target>[^\s"]+)"?$`,
  },
].map((layout) => ({ ...layout, isClosed: true }));
