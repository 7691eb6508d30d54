// The page is built from elements and text nodes alone. Nothing is ever parsed as HTML, so users' text stays text.

export type Child = Node | string | false | null | undefined;
type Attributes = Readonly<Record<string, string | number | undefined>>;

const present = (children: readonly Child[]): (Node | string)[] =>
  children.filter((child): child is Node | string => Boolean(child));

function build<E extends Element>(element: E, attributes: Attributes, children: readonly Child[]): E {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  element.append(...present(children));
  return element;
}

export const html = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
) => build(document.createElement(tag), attributes, children);

export const svg = <Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
) => build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function fill(parent: Element, children: readonly Child[]): void {
  const fragment = document.createDocumentFragment();
  for (const child of present(children)) fragment.append(child);
  parent.replaceChildren(fragment);
}

/** Leaves equal text alone, or a screen reader would announce it again. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function button(label: string, action: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", action);
  return element;
}

export const icon = (path: string): SVGElement =>
  svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: path }));

export function byId(id: string): HTMLElement;
export function byId<E extends HTMLElement>(id: string, type: new () => E): E;
export function byId(id: string, type: new () => HTMLElement = HTMLElement): HTMLElement {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`The page has no ${type.name} #${id}.`);
  return element;
}

/** Makes a test of whether any of some values differs from the last time, to spare redrawing. */
export function changeDetector(): (...values: unknown[]) => boolean {
  let last: unknown[] | undefined;
  return (...values) => {
    const isSame = last?.every((value, index) => Object.is(value, values[index]));
    last = values;
    return !isSame;
  };
}

export function saveFile(name: string, content: Blob): void {
  const url = URL.createObjectURL(content);
  html("a", { href: url, download: name }).click();
  // The browser reads the blob after this task, and does not say when it is done.
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** Gives a group one stop for the Tab key, and moves among its buttons with the arrows, Home and End. */
export function roveAmongButtons(group: HTMLElement, onArrive?: (button: HTMLButtonElement) => void): void {
  group.addEventListener("keydown", (event) => {
    const buttons = [...group.querySelectorAll("button")];
    if (!(event.target instanceof HTMLButtonElement) || event.altKey) return;
    const at = buttons.indexOf(event.target);
    const places = { ArrowLeft: at - 1, ArrowUp: at - 1, ArrowRight: at + 1, ArrowDown: at + 1, Home: 0, End: -1 };
    const place = new Map(Object.entries(places)).get(event.key);
    const next = place === undefined ? undefined : buttons.at(place % buttons.length);
    if (!next) return;
    event.preventDefault();
    for (const other of buttons) other.tabIndex = other === next ? 0 : -1;
    next.focus();
    onArrive?.(next);
  });
}
