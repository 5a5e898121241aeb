import { nameOfAttribute } from "../../../src/query/language/fields.js";
import { flatten, textOf } from "../format.js";
import { type Sought, termOf } from "../query.js";
import { ColumnButton } from "./column-button.js";
import { Marked } from "./marked.js";

interface Props {
  title: string;
  values: object;
  /** What a query puts before these fields' names. */
  prefix?: string;
  /** With this, each value has buttons that filter by it, and one that makes its field a column. */
  onFilter?: ((term: string) => void) | undefined;
  sought?: Sought | undefined;
}

/** Names and values. */
export function FieldTable({ title, values, prefix = "", onFilter, sought }: Props) {
  const rows = flatten(values).filter(([, value]) => value !== null && value !== undefined);
  if (rows.length === 0) return null;
  const fieldOf = (name: string) => (prefix === "attributes." ? nameOfAttribute(name) : prefix + name);
  const termFor = (name: string, value: unknown) => termOf(fieldOf(name), value);
  return (
    <section class="field-table">
      <h3>{title}</h3>
      <dl>
        {rows.map(([name, value]) => (
          <div key={name} class={textOf(value).includes("\n") ? "long" : undefined}>
            <dt>{name}</dt>
            <dd>
              <Marked text={textOf(value)} sought={textOf(value).length < 5000 ? sought?.(fieldOf(name)) : undefined} />
            </dd>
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
                <ColumnButton field={fieldOf(name)} />
              </dd>
            )}
          </div>
        ))}
      </dl>
    </section>
  );
}
