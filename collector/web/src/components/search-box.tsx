import { useEffect, useRef, useState } from "preact/hooks";
import type { Failure } from "../api.js";
import type { UrlState } from "../url.js";
import { type Completion, useCompletions } from "./completions.js";

interface Props {
  value: string;
  /** If the error has a position, the word there is underlined. */
  error: Failure | undefined;
  /** The range, and the signal, from which completions are taken. */
  scope: UrlState;
  allowsStages?: boolean;
  onSearch(query: string): void;
}

/** The query input, with autocompletion. The slash key focuses it from anywhere. */
export function SearchBox({ value, error, scope, allowsStages = false, onSearch }: Props) {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState(value);
  const [scrolled, setScrolled] = useState(0);
  /** The text before the cursor, while completions are shown. */
  const [before, setBefore] = useState<string>();
  const [chosen, setChosen] = useState(-1);
  const { completions, replaced } = useCompletions(before, scope, allowsStages);
  const position = typed.trim() === value ? error?.position : undefined;

  // Not bound to `value`, or each refresh of a live view would undo what is being typed.
  useEffect(() => {
    if (input.current) input.current.value = value;
    setTyped(value);
  }, [value]);

  useEffect(() => {
    if (position !== undefined) input.current?.setSelectionRange(position, position);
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

  const syncWithInput = () => {
    const { value: text = "", selectionStart } = input.current ?? {};
    setTyped(text);
    setBefore(text.slice(0, selectionStart ?? undefined));
    setChosen(-1);
  };
  const accept = ({ text }: Completion) => {
    const end = before?.length ?? 0;
    input.current?.setRangeText(text, end - replaced, end, "end");
    syncWithInput();
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    // Enter searches for what was typed, unless a completion has been chosen.
    const accepted = { Enter: completions[chosen], Tab: event.shiftKey ? undefined : completions[Math.max(chosen, 0)] }[
      event.key
    ];
    if (step && before === undefined) syncWithInput();
    else if (step) setChosen((Math.max(chosen, step < 0 ? 0 : -1) + step + completions.length) % completions.length);
    else if (accepted) accept(accepted);
    else if (event.key === "Escape" && completions.length > 0) setBefore(undefined);
    else return void (/^(Arrow|Home|End)/.test(event.key) && setBefore(undefined));
    event.preventDefault();
    event.stopPropagation();
  };
  const onSubmit = (event: Event) => {
    event.preventDefault();
    setBefore(undefined);
    onSearch(input.current?.value.trim() ?? "");
  };

  return (
    <form class="search" onSubmit={onSubmit}>
      <div class="search-input">
        <input
          ref={input}
          role="combobox"
          aria-label="Query"
          aria-invalid={position !== undefined}
          aria-autocomplete="list"
          aria-controls="completions"
          aria-expanded={completions.length > 0}
          aria-activedescendant={chosen < 0 ? undefined : `completion-${chosen}`}
          placeholder={`level>=warn "timed out" user.id=42${allowsStages ? " | stats count() by service" : ""}`}
          title={
            'Words and "phrases" search the message, and *:text every field. field:value, field:prefix*, field~"regex", = != < <= > >=, - or NOT, OR and ( ).'
          }
          autocomplete="off"
          spellcheck={false}
          onInput={syncWithInput}
          onKeyDown={onKeyDown}
          onClick={() => setBefore(undefined)}
          onBlur={() => setBefore(undefined)}
          onScroll={(event) => setScrolled(event.currentTarget.scrollLeft)}
        />
        {position !== undefined && <SyntaxErrorMarker query={value} position={position} scrolled={scrolled} />}
        {completions.length > 0 && (
          <div id="completions" class="completions" role="listbox" aria-label="Completions">
            {completions.map((completion, index) => (
              <div
                key={completion.label}
                id={`completion-${index}`}
                role="option"
                tabIndex={-1}
                aria-selected={index === chosen}
                onMouseDown={(event) => {
                  // The box keeps the focus.
                  event.preventDefault();
                  accept(completion);
                }}
              >
                <code>{completion.label}</code> <span class="muted">{completion.detail}</span>
              </div>
            ))}
          </div>
        )}
      </div>
      <button type="submit" class="primary">
        Search
      </button>
    </form>
  );
}

/** A transparent copy of the query, laid over the input, that underlines the word at a position. */
function SyntaxErrorMarker({ query, position, scrolled }: { query: string; position: number; scrolled: number }) {
  return (
    <div class="syntax-error" aria-hidden="true">
      <span style={{ marginLeft: `${-scrolled}px` }}>{query.slice(0, position)}</span>
      <mark>{/^[^\s,()|]+|^./su.exec(query.slice(position))?.[0] ?? " "}</mark>
    </div>
  );
}
