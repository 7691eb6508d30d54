import { openDesign } from "../panels/files.js";
import { plainName } from "../service/curl.js";
import type { Partition } from "../service/types.js";
import { deviceNamed } from "../state/devices.js";
import type { Session } from "../state/session.js";
import type { Language } from "../state/settings.js";
import { bindSelect, showInField } from "../ui/controls.js";
import { Cover } from "../ui/cover.js";
import { button, byId, type Child, changeDetector, fill, html, saveFile } from "../ui/dom.js";
import { showNotice } from "../ui/notice.js";
import { count, number, rate, shorten, time } from "../ui/words.js";
import { drawPartition } from "./drawing.js";

/** Those about the graph itself are under the source already. */
const OWN_WARNINGS = ["delays-restart", "tight-fit", "untimed"];
const LONGEST_WARNING = 240;

function summaryOf({ parts, links, latencyNs, intervalNs, periodNs = 0, exact, waitingBytes }: Partition): string {
  if (waitingBytes)
    return `${count(parts.length, "configuration")}. A batch takes ${time(latencyNs)} with its loads, and up to ${number(Math.max(0, ...waitingBytes))} bytes wait between them.`;
  const wires = links.reduce((all, link) => all + link.wires, 0);
  const most = exact ? "" : "at most ";
  return `${count(parts.length, "device")} at ${rate(periodNs)}, with ${count(wires, "wire")} between them. Latency ${most}${time(latencyNs)}, interval ${most}${time(intervalNs)}.`;
}

/** What the user must do before there is anything to ask. */
function awaitedIn({ limits, settings }: Session): string | undefined {
  if (limits.faults.size > 0) return "Mend the limits first.";
  if (limits.constraints.device === undefined) return "Choose a device under Limits, to split the graph over it.";
  if (settings.over === "configurations" && [settings.batch, settings.reload].some((text) => text.trim() === ""))
    return "Type the steps in a batch, and the time of a load.";
  return undefined;
}

/** The service reads the batch and the time as they are typed. */
function optionsOf({ searchRequest, settings: { over, batch, reload, name } }: Session): object {
  const loads = over === "configurations" && { batch: batch.trim(), reloadNs: reload.trim() };
  return { ...searchRequest, name: name.trim() || undefined, over, ...loads };
}

function bindField(session: Session, name: "batch" | "reload"): void {
  const field = byId(name, HTMLInputElement);
  field.addEventListener("change", () => session.update({ [name]: field.value }));
  showInField(session, field, () => session.settings[name]);
  session.watch(() => {
    byId(`${name}-tool`).hidden = session.settings.over !== "configurations";
  });
}

/** The graph split over the device of the limits. It is searched only while its tab is shown. */
export function mountParts(session: Session): void {
  const job = session.job<Partition>("Splitting the graph");
  const zip = session.job<Blob>("Packing the parts");
  const [cover, hasChanged] = [new Cover(byId("parts"), session), changeDetector()];
  bindSelect(session, "over", "over");
  bindField(session, "batch");
  bindField(session, "reload");

  const download = (language: Language): void => {
    const body = { ...session.valid?.body, ...optionsOf(session), ...session.stimulus, language };
    zip.want(language, async (signal) => (await session.client.send("partition?format=zip", body, signal)).blob());
  };
  const headOf = (partition: Partition): Child[] => [
    html("p", { role: "status" }, summaryOf(partition)),
    button("VHDL zip", () => download("vhdl")),
    button("Verilog zip", () => download("verilog")),
    ...(partition.diagnostics ?? [])
      .filter(({ code }) => OWN_WARNINGS.includes(code))
      .map(({ message }) => html("p", { class: "warning", title: message }, shorten(message, LONGEST_WARNING))),
  ];
  const open = (place: number): void => {
    const part = job.value?.parts[place];
    if (!part) return;
    openDesign(session, part.graph.name, part.graph, part.plan, part.estimate.target);
    session.update({ view: "graph" });
  };

  session.watch(() => {
    const { settings, target, limits, outline } = session;
    if (zip.fresh) saveFile(plainName(`${outline?.name ?? "parts"}.zip`), zip.fresh);
    if (zip.refusal) showNotice(zip.refusal.message);
    if (zip.status !== "running") zip.clear();
    const [isShown, awaited] = [settings.view === "parts", awaitedIn(session)];
    session.post(job, "partition", isShown && !awaited ? optionsOf(session) : undefined);
    cover.follow(job, true, awaited);
    const { value } = job;
    if (!hasChanged(value)) return;
    fill(byId("parts-head"), value ? headOf(value) : []);
    fill(
      byId("parts-drawing"),
      value ? drawPartition(value, deviceNamed(target, limits.constraints.device), open) : [],
    );
  });
}
