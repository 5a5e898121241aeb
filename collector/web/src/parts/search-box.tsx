import { useEffect, useRef } from "preact/hooks";
import type { Failure } from "../api.js";

interface Props {
  value: string;
  /** Where it has a position, the cursor goes there. */
  error: Failure | undefined;
  onSearch(query: string): void;
}

/** The box for a query. The slash key reaches it from anywhere. */
export function SearchBox({ value, error, onSearch }: Props) {
  const input = useRef<HTMLInputElement>(null);
  const position = error?.position;

  // Not bound to `value`, or each refresh of a live view would undo what is being typed.
  useEffect(() => {
    if (input.current) input.current.value = value;
  }, [value]);

  useEffect(() => {
    if (position !== undefined) input.current?.setSelectionRange(position, position + 1);
  }, [position]);

  useEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      if (event.key !== "/" || (event.target as Element).matches("input, select")) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);

  const onSubmit = (event: Event) => {
    event.preventDefault();
    onSearch(input.current?.value.trim() ?? "");
  };
  return (
    <form class="search" onSubmit={onSubmit}>
      <input
        ref={input}
        type="search"
        aria-label="Query"
        aria-invalid={position !== undefined}
        placeholder={'level>=warn service:billing "timed out" user.id=42'}
        title={
          'Words and "phrases" search the message. field:value, field:prefix*, = != < <= > >=, - or NOT, OR and ( ).'
        }
        spellcheck={false}
      />
      <button type="submit" class="primary">
        Search
      </button>
    </form>
  );
}
