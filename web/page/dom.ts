type Child = Node | string | null | false;

/** The page's element with this id, checked to be of the expected class. */
export function byId<T extends Element>(id: string, type: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`The page has no ${type.name} #${id}`);
  return element;
}

/** A new element. Strings become text nodes, so nothing from a file is ever parsed as markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  fill(element, ...children);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== null && child !== false));
}

export function button(className: string, action: () => void, ...label: Child[]) {
  const element = h("button", className, ...label);
  element.type = "button";
  element.addEventListener("click", action);
  return element;
}

export function onClick(id: string, action: () => void): void {
  byId(id, HTMLElement).addEventListener("click", action);
}

export function setPressed(element: Element, pressed: boolean): void {
  element.setAttribute("aria-pressed", String(pressed));
}

export function download(blob: Blob, name: string): void {
  const link = h("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  // The browser reads the blob only once the user has chosen where to save it.
  setTimeout(() => URL.revokeObjectURL(link.href), 120_000);
}

/** Matches a canvas to its box in device pixels and gives its context. */
export function fitCanvas(canvas: HTMLCanvasElement, opaque = false): CanvasRenderingContext2D {
  const width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio));
  const height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
  if (canvas.width !== width) canvas.width = width;
  if (canvas.height !== height) canvas.height = height;
  const context = canvas.getContext("2d", { alpha: !opaque });
  if (!context) throw new Error("This browser cannot draw on a canvas");
  return context;
}

/** A colour or font of the style sheet, for drawing on a canvas. */
export function theme(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

const TINTS: Record<string, string> = { R: "red", G: "green", B: "blue", Cb: "cb", Cr: "cr", A: "alpha" };

/** The name of a component's colour in the style sheet. */
export function tint(component: string): string {
  return TINTS[component] ?? "luma";
}
