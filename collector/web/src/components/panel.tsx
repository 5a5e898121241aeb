import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";

/** Details beside a list, or over it on a narrow screen. The escape key closes it. */
export function Panel({
  label,
  heading,
  onClose,
  children,
}: {
  label: string;
  heading: ComponentChildren;
  onClose(): void;
  children: ComponentChildren;
}) {
  useEffect(() => {
    const onKey = ({ key }: KeyboardEvent) => key === "Escape" && onClose();
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [onClose]);
  return (
    <aside class="panel" aria-label={label}>
      <header>
        {heading}
        <button type="button" class="quiet" aria-label="Close" onClick={onClose}>
          ✕
        </button>
      </header>
      {children}
    </aside>
  );
}
