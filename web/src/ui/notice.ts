import { button, byId, fill, html } from "./dom.js";

export function hideNotice(): void {
  byId("notice").hidden = true;
}

/** A line at the foot of the page. It stays until it is dismissed or replaced. */
export function showNotice(text: string, action?: readonly [label: string, act: () => void]): void {
  const notice = byId("notice");
  const offer =
    action &&
    button(action[0], () => {
      hideNotice();
      action[1]();
    });
  fill(notice, [html("span", {}, text), offer, button("Dismiss", hideNotice)]);
  notice.hidden = false;
}
