import { nameOfAttribute } from "../../../src/query/language/fields.js";
import { flatten, textOf } from "../format.js";
import { type Highlighter, termOf } from "../query.js";
import { ColumnButton } from "./column-button.js";
import { Highlighted } from "./highlighted.js";

interface Props {
  title: string;
  values: object;
  /** The prefix of these fields' names in a query. */
  prefix?: string;
  /** With this, each value has buttons that filter by it, and one that makes its field a column. */
  onFilter?: ((term: string) => void) | undefined;
  highlighter?: Highlighter | undefined;
}

/** A table of field names and values. */
export function FieldTable({ title, values, prefix = "", onFilter, highlighter }: Props) {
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
              <Highlighted
                text={textOf(value)}
                pattern={textOf(value).length < 5000 ? highlighter?.(fieldOf(name)) : undefined}
              />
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
