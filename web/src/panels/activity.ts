import { SHOWN_AFTER_MS } from "../state/job.js";
import type { Session } from "../state/session.js";
import { byId, setText } from "../ui/dom.js";
import { gapText } from "../ui/words.js";

const TICK_MS = 100;

/** What is running, for how long, and the buttons that end it. */
export function mountActivity(session: Session): void {
  const activity = byId("activity");
  let timer: ReturnType<typeof setTimeout> | undefined;
  const show = (): void => {
    const running = session.jobs.filter(({ status }) => status === "running").sort((a, b) => a.since - b.since);
    const [oldest] = running;
    const elapsed = oldest ? performance.now() - oldest.since : 0;
    document.body.dataset.busy = String(oldest !== undefined);
    activity.hidden = elapsed < SHOWN_AFTER_MS;
    clearTimeout(timer);
    if (!oldest) return;
    setText(byId("activity-label"), oldest.label + (running.length > 1 ? ` and ${running.length - 1} more` : ""));
    setText(byId("activity-time"), `${(elapsed / 1000).toFixed(1)} s`);
    setText(byId("activity-gap"), gapText(session.optimum.canStop ? session.optimum.progress?.gap : undefined));
    byId("stop").hidden = !running.some(({ canStop }) => canStop);
    timer = setTimeout(show, TICK_MS);
  };
  const cancel = (): void => {
    for (const job of session.jobs) job.cancel();
  };
  byId("stop").addEventListener("click", () => {
    for (const job of session.jobs) job.stop();
  });
  byId("cancel").addEventListener("click", cancel);
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !event.defaultPrevented && !activity.hidden) cancel();
  });
  session.watch(show);
}
