import { button, byId, download, fill, onClick, setPressed } from "../dom.ts";
import { clamp, stem } from "../format.ts";
import { background } from "../latest.ts";
import { look, type State, state, update, watch } from "../state.ts";
import { decoder } from "../worker/client.ts";
import { zoomTo } from "./viewer.ts";

const view = byId("view", HTMLSelectElement);
const exposure = byId("exposure", HTMLInputElement);

export function nudgeExposure(stops: number): void {
  update({ exposure: clamp(state.exposure + stops, Number(exposure.min), Number(exposure.max)) });
}

export function nextView(): void {
  update({ view: view.options[(view.selectedIndex + 1) % view.length]?.value as State["view"] });
}

/** Shows a component alone, or all of them again if it is alone already. */
export function toggleComponent(component: string): void {
  if (!state.shown?.picture?.components.includes(component)) return;
  update({ component: state.component === component ? undefined : component });
}

export async function savePng(): Promise<void> {
  const { shown } = state;
  if (!shown?.picture) return;
  const frame = await shown.reel.open(shown.index);
  download(await decoder.call("png", frame, look()), `${stem(frame.file.name)}.png`);
}

function showChoices(): void {
  const picture = state.shown?.picture;
  byId("tools", HTMLFieldSetElement).disabled = !picture;
  byId("save-png", HTMLButtonElement).disabled = !picture;
  byId("header-view", HTMLOptionElement).text = picture
    ? `Header: ${picture.transfer ?? "not stated"}`
    : "From the header";

  const choice = (label: string, component: string | undefined) => {
    const element = button("", () => update({ component }), label);
    element.value = component ?? "";
    return element;
  };
  const components = picture && picture.components.length > 1 ? picture.components : [];
  fill(byId("components", HTMLElement), choice("All", undefined), ...components.map((name) => choice(name, name)));

  byId("components", HTMLElement).hidden = components.length === 0;
  byId("zoom", HTMLElement).style.visibility = picture ? "" : "hidden";

  const elements = picture?.elements ?? [];
  byId("element-choice", HTMLElement).hidden = elements.length < 2;
  const options = elements.map(({ number, label }) => new Option(`${number}: ${label}`, String(number)));
  fill(byId("element", HTMLSelectElement), new Option("Main", ""), ...options);
}

function showSettings(): void {
  view.value = state.view;
  exposure.value = String(state.exposure);
  exposure.disabled = state.view === "code";
  byId("exposure-value", HTMLElement).textContent =
    `${state.exposure < 0 ? "−" : "+"}${Math.abs(state.exposure).toFixed(2)}`;
  byId("element", HTMLSelectElement).value = String(state.element ?? "");
  for (const choice of byId("components", HTMLElement).querySelectorAll("button")) {
    setPressed(choice, choice.value === (state.component ?? ""));
  }
}

function showZoom(): void {
  const percent = state.zoom * 100;
  byId("zoom", HTMLElement).textContent = `${percent.toFixed(percent < 10 ? 1 : 0)}%`;
  setPressed(byId("fit", HTMLElement), state.fitted);
  setPressed(byId("actual-size", HTMLElement), !state.fitted && state.zoom === 1);
}

export function startToolbar(): void {
  const element = byId("element", HTMLSelectElement);
  view.addEventListener("change", () => update({ view: view.value as State["view"] }));
  element.addEventListener("change", () =>
    update({ element: Number(element.value) || undefined, component: undefined }),
  );
  exposure.addEventListener("input", () => update({ exposure: exposure.valueAsNumber }));
  onClick("exposure-value", () => update({ exposure: 0 }));
  onClick("fit", () => update({ fitted: true }));
  onClick("actual-size", () => zoomTo(1));
  onClick("save-png", () => background(savePng()));

  // Rebuilt only when they differ, so that the controls stay usable during playback.
  let offered: string | null = null;
  watch(["shown"], () => {
    const picture = state.shown?.picture;
    const choices = JSON.stringify([picture?.components, picture?.elements, picture?.transfer]);
    if (choices === offered) return;
    offered = choices;
    showChoices();
    showSettings();
  });
  watch(["view", "exposure", "component", "element"], showSettings);
  watch(["zoom", "fitted"], showZoom);
}
