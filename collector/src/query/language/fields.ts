import { type Attribute, type Column, type Field, SPAN_FIELDS } from "../../store/condition.js";

const COLUMNS = new Map<string, Column>([
  ...(
    [
      "source",
      "source_name",
      "session_id",
      "account_id",
      "level",
      "component",
      "tag",
      "trace_id",
      "span_id",
      "message",
    ] as const
  ).map((column) => [column, column] as const),
  ["service", "source_name"],
  ["channel", "component"],
  ["logger", "component"],
  ["severity", "level"],
]);

/** Resolves a field name to a column, a resource attribute, or else an attribute. */
export function fieldOf(name: string): Field {
  const [, of = "attributes", path = name] = /^(attributes|resource)\.(.+)$/s.exec(name) ?? [];
  return COLUMNS.get(name.toLowerCase()) ?? { of: of as Attribute["of"], path };
}

/** Like {@link fieldOf}, for spans, which have a few more columns. */
export function fieldOfSpan(name: string): Field {
  const path = SPAN_FIELDS.find((own) => own === name.toLowerCase());
  return path ? { of: "span", path } : fieldOf(name);
}

/** Returns the name that a query uses for a field. */
export function nameOfField(field: Field): string {
  if (typeof field === "string") return field === "source_name" ? "service" : field;
  return field.of === "resource" ? `resource.${field.path}` : nameOfAttribute(field.path);
}

/**
 * Returns the name that a query uses for an attribute. It is prefixed if it clashes with a column or one of `others`.
 */
export function nameOfAttribute(path: string, others: readonly string[] = []): string {
  const lowered = path.toLowerCase();
  const isTaken =
    COLUMNS.has(lowered) || others.includes(lowered) || /^(?:time|timestamp|(?:attributes|resource)\..*)$/is.test(path);
  return isTaken ? `attributes.${path}` : path;
}
