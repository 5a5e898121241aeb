import { flatten, termOf, textOf } from "../format.js";

interface Props {
  title: string;
  values: object;
  /** What a query puts before these fields' names. */
  prefix?: string;
  /** With this, each value has buttons that filter by it. */
  onFilter?: ((term: string) => void) | undefined;
}

const COLUMN_NAME =
  /^(source|source_name|service|session_id|account_id|level|severity|component|channel|logger|tag|trace_id|span_id|message|timestamp|(attributes|resource)\..*)$/i;

/** What a query calls an attribute, whose own name may be taken by a column. */
export function attributeField(path: string): string {
  return COLUMN_NAME.test(path) ? `attributes.${path}` : path;
}

/** Names and values. */
export function FieldTable({ title, values, prefix = "", onFilter }: Props) {
  const rows = flatten(values).filter(([, value]) => value !== null && value !== undefined);
  if (rows.length === 0) return null;
  const termFor = (name: string, value: unknown) =>
    termOf(prefix === "attributes." ? attributeField(name) : prefix + name, value);
  return (
    <section class="field-table">
      <h3>{title}</h3>
      <dl>
        {rows.map(([name, value]) => (
          <div key={name} class={textOf(value).includes("\n") ? "long" : undefined}>
            <dt>{name}</dt>
            <dd>{textOf(value)}</dd>
            {onFilter && typeof value !== "object" && textOf(value).length < 300 && (
              <dd class="filters">
                <button
                  type="button"
                  aria-label={`Only this ${name}`}
                  title="Only this"
                  onClick={() => onFilter(termFor(name, value))}
                >
                  +
                </button>
                <button
                  type="button"
                  aria-label={`Not this ${name}`}
                  title="Not this"
                  onClick={() => onFilter(`-${termFor(name, value)}`)}
                >
                  −
                </button>
              </dd>
            )}
          </div>
        ))}
      </dl>
    </section>
  );
}
