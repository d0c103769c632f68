import type { ReactNode } from "react";
import { type DesignName, DESIGNS } from "./designs.js";
import "./design-choice.css";

/** Each design in outline, as rectangles: x, y, width, height, and whether it is dark. */
const SKETCHES: Record<DesignName, [number, number, number, number, boolean?][]> = {
  letter: [
    [14, 16, 26, 4],
    [14, 28, 72, 4],
    [14, 36, 72, 4],
    [14, 44, 52, 4],
    [14, 56, 20, 4],
  ],
  newsletter: [
    [14, 12, 46, 7, true],
    [14, 24, 72, 4],
    [14, 35, 33, 20],
    [53, 35, 33, 20],
    [37, 62, 26, 8, true],
  ],
  announcement: [
    [8, 8, 84, 30, true],
    [14, 45, 72, 4],
    [14, 53, 56, 4],
    [37, 63, 26, 8, true],
  ],
};

export function DesignChoice({
  value,
  onChange,
}: {
  value: DesignName;
  onChange: (design: DesignName) => void;
}): ReactNode {
  return (
    <div className="design-choice" role="radiogroup" aria-label="Design">
      {(Object.keys(DESIGNS) as DesignName[]).map((design) => (
        <label key={design}>
          <input type="radio" name="design" checked={design === value} onChange={() => onChange(design)} />
          <svg viewBox="0 0 100 80" aria-hidden>
            {SKETCHES[design].map(([x, y, width, height, dark], index) => (
              <rect key={index} {...{ x, y, width, height }} rx={2} data-dark={dark} />
            ))}
          </svg>
          {DESIGNS[design].label}
        </label>
      ))}
    </div>
  );
}
