import { button, byId, fill, h, onClick } from "../dom.ts";
import { baseName, count, plural, sentence, value } from "../format.ts";
import { selectReel } from "../reel/intake.ts";
import { type Shown, state, update, watch } from "../state.ts";

function facts({ picture }: Shown): string[] {
  if (!picture) return [];
  const depth = picture.depth > 16 ? `${picture.depth}-bit float` : `${picture.depth}-bit`;
  const aspect = picture.pixelAspect === 1 ? [] : [`pixel aspect ${value(picture.pixelAspect)}`];
  return [
    `${picture.width} × ${picture.height}`,
    `${depth} ${picture.components.join("")} ${picture.subsampling ?? ""}`,
    ...aspect,
  ];
}

/** What the viewer must say before its pixels are trusted. */
function cautions({ picture }: Shown): string[] {
  if (!picture) return [];
  const { linesPresent, height, findings } = picture;
  const isCut = linesPresent < height;
  const doubts = findings
    .filter(({ id, concern }) => concern === "doubt" && !(isCut && id === "truncated"))
    .map(
      ({ id, message }) => `${id === "truncated" ? "This file is cut short" : "The picture may be wrong"}: ${message}.`,
    );
  const cut = `This file is cut short: ${count(linesPresent)} of its ${count(height)} lines are there.`;
  return isCut ? [cut, ...doubts] : doubts;
}

function showFrameStatus(shown: Shown, name: string): void {
  fill(byId("facts", HTMLElement), ...facts(shown).map((fact) => h("span", "", fact)));
  const warnings = cautions(shown).map((text) => h("p", "", text));
  const banner = byId("caution", HTMLElement);
  banner.hidden = warnings.length === 0;
  fill(
    banner,
    h("div", "", ...warnings),
    button("link", () => update({ tab: "audit" }), "See the audit"),
  );
  const problem = byId("problem", HTMLElement);
  problem.hidden = !shown.problem;
  fill(problem, h("h2", "", `${name} cannot be shown`), h("p", "", sentence(shown.problem ?? "")));
}

/** The title bar, and the messages that lie over the picture. */
export function startStatus(): void {
  const reels = byId("reels", HTMLSelectElement);
  reels.addEventListener("change", () => {
    const reel = state.reels[reels.selectedIndex];
    if (reel) selectReel(reel);
  });
  watch(["reels"], () => {
    reels.hidden = state.reels.length < 2;
    reels.length = 0;
    for (const { name, length } of state.reels) {
      reels.add(new Option(length > 1 ? `${name} (${plural(length, "frame")})` : name));
    }
  });
  watch(["reel"], () => document.body.classList.toggle("empty", !state.reel));

  let said = "";
  watch(["shown"], () => {
    const { shown } = state;
    if (!shown) return;
    const name = baseName(shown.reel.entry(shown.index).path);
    byId("file-name", HTMLElement).textContent = name;
    const status = JSON.stringify([facts(shown), cautions(shown), shown.problem && name + shown.problem]);
    if (status !== said) showFrameStatus(shown, name);
    said = status;
  });
  watch(["reel"], () => {
    if (state.reel) document.title = `${baseName(state.reel.name)} – DPX inspector`;
  });

  onClick("dismiss", () => update({ notice: null }));
  watch(["notice"], () => {
    byId("notice", HTMLElement).hidden = !state.notice;
    byId("notice-text", HTMLElement).textContent = state.notice;
  });
}
