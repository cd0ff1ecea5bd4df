import type { Issue } from "../../package/types.ts";
import { button, byId, download, fill, h, onClick, setPressed } from "../dom.ts";
import { baseName, count, plural, sentence } from "../format.ts";
import { seek } from "../reel/playback.ts";
import { state, update, watch, watchInTab } from "../state.ts";
import { revealField } from "./tabs.ts";

const SEVERITIES = ["error", "warning", "info"] as const;
const NOUNS = { error: "error", warning: "warning", info: "note" };
/** The export has them all. */
const RANGES_SHOWN = 12;
const ISSUES_SHOWN = 300;

let wholeReel = true;

function showsReel(): boolean {
  return wholeReel && (state.reel?.length ?? 0) > 1;
}

function frameLinks({ frames }: Issue): HTMLElement {
  const links = frames.slice(0, RANGES_SHOWN).map(([first, last]) => {
    const label = first === last ? String(first) : `${first}–${last}`;
    return button("chip", () => seek(state.reel?.indexOf(first) ?? 0), label);
  });
  const more = frames.length > RANGES_SHOWN && `and ${count(frames.length - RANGES_SHOWN)} more`;
  return h("dd", "frames", ...links, more);
}

function issueCard(issue: Issue): HTMLElement {
  const field = state.details?.header?.fields.find(({ name }) => name === issue.field);
  const detail = (term: string, text: string) => (text ? [h("dt", "", term), h("dd", "", h("bdi", "", text))] : []);
  const element = field && /[2-8]/.test(field.section) ? ` (${field.section.toLowerCase()})` : "";
  const fieldLink = field && button("link", () => revealField(field.name), field.label + element);
  return h(
    "li",
    `issue ${issue.severity}`,
    h(
      "header",
      "",
      h("span", `key ${issue.severity}`, sentence(NOUNS[issue.severity])),
      fieldLink ?? null,
      h("code", "", issue.id),
    ),
    h("p", "", sentence(issue.message)),
    h(
      "dl",
      "",
      ...detail("Found", issue.found),
      ...detail("Expected", issue.expected),
      ...(showsReel() && issue.frames.length > 0 ? [h("dt", "", "Frames"), frameLinks(issue)] : []),
    ),
  );
}

function verdict(issues: Issue[]): HTMLElement[] {
  const totals = SEVERITIES.flatMap((severity) => {
    const { length } = issues.filter((issue) => issue.severity === severity);
    return length > 0 ? [h("span", `key ${severity}`, plural(length, NOUNS[severity]))] : [];
  });
  const failed = issues.some((issue) => issue.severity === "error");
  return [h("strong", failed ? "failed" : "passed", failed ? "Fails" : "Passes"), ...totals];
}

function currentReport() {
  return showsReel() ? state.report : (state.details?.report ?? null);
}

function showAudit(): void {
  const { reel, profile, audited } = state;
  setPressed(byId("profile-smpte", HTMLElement), profile === "smpte");
  setPressed(byId("profile-fadgi", HTMLElement), profile === "fadgi");
  setPressed(byId("audit-frame", HTMLElement), !showsReel());
  setPressed(byId("audit-reel", HTMLElement), showsReel());
  byId("audit-reel", HTMLButtonElement).disabled = (reel?.length ?? 0) < 2;

  const report = currentReport();
  byId("exports", HTMLFieldSetElement).disabled = !report;
  const progress = showsReel()
    ? `Reading headers: ${count(audited)} of ${count(reel?.length ?? 0)}`
    : "Nothing to audit";
  fill(byId("verdict", HTMLElement), ...(report ? verdict(report.issues) : [progress]));
  const issues = SEVERITIES.flatMap((severity) => report?.issues.filter((issue) => issue.severity === severity) ?? []);
  fill(
    byId("issues", HTMLElement),
    ...issues.slice(0, ISSUES_SHOWN).map(issueCard),
    issues.length > ISSUES_SHOWN && h("li", "hint", `${count(issues.length - ISSUES_SHOWN)} more are in the export.`),
    report !== null &&
      issues.length === 0 &&
      h("li", "hint", "Every rule of this profile holds. Pixels are not checked."),
  );
}

function showBadge(): void {
  const issues = state.report?.issues.filter((issue) => issue.severity !== "info") ?? [];
  const badge = byId("audit-badge", HTMLElement);
  badge.hidden = issues.length === 0;
  badge.textContent = count(issues.length);
  badge.className = issues.some((issue) => issue.severity === "error") ? "badge error" : "badge warning";
}

function save(format: "json" | "csv"): void {
  const report = currentReport();
  const subject = showsReel() ? state.reel?.name : state.details?.file.name;
  if (!report || !subject) return;
  const name = baseName(subject).replace(/[._-]*(%\d*d)?\.dpx$/i, "") || "reel";
  download(new Blob([report[format]]), `${name}.${state.profile}-audit.${format}`);
}

export function startAudit(): void {
  onClick("profile-smpte", () => update({ profile: "smpte" }));
  onClick("profile-fadgi", () => update({ profile: "fadgi" }));
  for (const id of ["audit-frame", "audit-reel"]) {
    onClick(id, () => {
      wholeReel = id === "audit-reel";
      showAudit();
    });
  }
  onClick("export-json", () => save("json"));
  onClick("export-csv", () => save("csv"));
  watchInTab("audit", ["details", "report", "audited", "profile"], showAudit);
  watch(["report"], showBadge);
}
