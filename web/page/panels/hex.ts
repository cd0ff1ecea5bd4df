import { byId, fill, h } from "../dom.ts";
import { hex, plural } from "../format.ts";
import { state, update, watchInTab } from "../state.ts";

const BYTES_PER_ROW = 16;

/** A hex dump of bytes that lie at `start` in the file. Each cell knows its offset. */
export function hexDump(bytes: Uint8Array, start: number): HTMLElement[] {
  const rows: HTMLElement[] = [];
  for (let first = 0; first < bytes.length; first += BYTES_PER_ROW) {
    const cells = (text: (byte: number) => string) =>
      Array.from(bytes.subarray(first, first + BYTES_PER_ROW), (byte, place) => {
        const cell = h("span", byte === 0 || byte === 255 ? "blank" : "", text(byte));
        cell.dataset.offset = String(start + first + place);
        return cell;
      });
    const digits = cells((byte) => hex(byte, 2));
    const letters = cells((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : "·"));
    const offset = h("div", "offset", String(start + first));
    rows.push(h("div", "hex-row", offset, h("div", "digits", ...digits), h("div", "letters", ...letters)));
  }
  return rows;
}

function markSelection(view: HTMLElement): void {
  const field = state.details?.header?.fields.find(({ name }) => name === state.field);
  byId("hex-caption", HTMLElement).textContent = field
    ? `${field.name}: ${plural(field.size, "byte")} at offset ${field.offset}`
    : "Select a field, or a byte";
  for (const cell of view.querySelectorAll<HTMLElement>("[data-offset]")) {
    const offset = Number(cell.dataset.offset);
    cell.classList.toggle(
      "selected",
      field !== undefined && offset >= field.offset && offset < field.offset + field.size,
    );
  }
  // The end and then the start, to show as much of the field as fits.
  const cells = [...view.querySelectorAll(".digits .selected")];
  for (const cell of [cells.at(-1), cells[0]]) cell?.scrollIntoView({ block: "nearest" });
}

export function startHex(): void {
  const view = byId("hex", HTMLElement);
  view.addEventListener("click", ({ target }) => {
    const at = Number((target as HTMLElement).dataset.offset);
    const field = state.details?.header?.fields.find(({ offset, size }) => at >= offset && at < offset + size);
    if (field) update({ field: field.name });
  });
  watchInTab("header", ["details"], () => fill(view, ...hexDump(state.details?.bytes ?? new Uint8Array(), 0)));
  watchInTab("header", ["details", "field"], () => markSelection(view));
}
