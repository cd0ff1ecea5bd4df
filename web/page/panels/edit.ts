import type { Changes } from "../../package/types.ts";
import { byId, download, fill, h, onClick } from "../dom.ts";
import { messageOf, plural } from "../format.ts";
import { background } from "../latest.ts";
import { state, watchInTab } from "../state.ts";
import { inspector } from "../worker/client.ts";
import type { Details } from "../worker/protocol.ts";
import { bySection } from "./header.ts";

const form = byId("edit-fields", HTMLElement);
/** What has been typed. It outlasts a step to another frame, where it can be applied again. */
const typed = new Map<string, string>();

function inputs(): (HTMLInputElement | HTMLTextAreaElement)[] {
  return [...form.querySelectorAll<HTMLInputElement | HTMLTextAreaElement>("input, textarea")];
}

function changes(): Changes {
  const edited = inputs().filter((input) => input.classList.contains("changed"));
  return Object.fromEntries(edited.map((input) => [input.name, input.value]));
}

function say(text: string, refused = false): void {
  const status = byId("edit-status", HTMLElement);
  status.textContent = text;
  status.classList.toggle("failed", refused);
}

function showCount(): void {
  const { length } = Object.keys(changes());
  byId("edit-actions", HTMLFieldSetElement).disabled = length === 0;
  say(length === 0 ? "No changes" : `${plural(length, "field")} changed`);
}

function control(input: HTMLInputElement | HTMLTextAreaElement, name: string, label: string, value: string | null) {
  input.name = name;
  input.spellcheck = false;
  input.placeholder ||= "undefined";
  input.value = value ?? "";
  // A control drops or rewrites line breaks, so what it holds now is what counts as unchanged.
  const original = input.value;
  const mark = () => input.classList.toggle("changed", input.value !== original);
  input.value = typed.get(name) ?? original;
  mark();
  input.addEventListener("input", () => {
    if (mark()) typed.set(name, input.value);
    else typed.delete(name);
    showCount();
  });
  return h("label", "", h("span", "", label), input);
}

function showForm(details: Details | null): void {
  const header = details?.header;
  if (header) {
    const sections = bySection(header.fields.filter((field) => field.editable && field.inUse)).map(
      ([section, fields]) =>
        h(
          "section",
          "",
          h("h3", "", section),
          ...fields.map(({ name, label, value }) => control(h("input"), name, label, value)),
        ),
    );
    const lines = h("textarea");
    lines.placeholder = "O=positive, G=35mm, C=color, F=24";
    const history = control(lines, "history", "One step a line", header.history?.text ?? null);
    fill(form, ...sections, h("section", "", h("h3", "", "Process history"), history));
  } else {
    fill(form, h("p", "hint", "This file has no DPX header."));
  }
  showCount();
}

async function save(): Promise<void> {
  const file = state.details?.file;
  if (!file) return;
  try {
    download(await inspector.call("edit", file, changes()), file.name);
    say("Downloaded a copy. The original is untouched.");
  } catch (error) {
    say(messageOf(error), true);
  }
}

export function startEdit(): void {
  onClick("edit-save", () => background(save()));
  onClick("edit-reset", () => {
    typed.clear();
    showForm(state.details);
  });
  let reel = state.reel;
  watchInTab("edit", ["details"], () => {
    if (reel !== state.reel) typed.clear();
    reel = state.reel;
    showForm(state.details);
  });
}
