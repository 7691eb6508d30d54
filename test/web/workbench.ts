import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium, type Page, type Route } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import type { Estimate, GraphDocument } from "../../src/index.js";
import { IS_THOROUGH } from "../support/cases.js";
import { startService } from "../support/service.js";

/** Only a failing test waits this long. */
const PATIENCE_MS = 60_000;
const BROWSER_NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const found =
    process.env.CHROMIUM ||
    BROWSER_NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error("These tests need Chromium. Put it on PATH, or set CHROMIUM to its path.");
  return found;
}

export const exampleText = (path: string): string =>
  readFileSync(new URL(`../../examples/${path}`, import.meta.url), "utf8");
export const example = (name: string): GraphDocument => JSON.parse(exampleText(`${name}.json`));
export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, { timeout: PATIENCE_MS, interval: 60 });

/** A request that is kept from the service until the test lets it go. */
export interface Held {
  readonly arrived: Promise<void>;
  /** Resolves if the page gives the request up. */
  readonly aborted: Promise<void>;
  release(): Promise<void>;
}

/** The page, as a user works it. */
export class Workbench {
  /** Errors in the console or the page, and requests to anywhere but the service. */
  readonly complaints: string[] = [];
  readonly excused: RegExp[] = [];

  constructor(
    readonly page: Page,
    readonly url: string,
  ) {
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("console", (message) => {
      if (message.type() === "error") this.complaints.push(`${message.text()} ${message.location().url}`);
    });
    page.on("pageerror", (error) => this.complaints.push(String(error.stack)));
    page.on("request", (request) => {
      if (
        !request
          .url()
          .replace(/^blob:/, "")
          .startsWith(url)
      )
        this.complaints.push(`Request to ${request.url()}`);
    });
  }

  /** Chromium logs each refusal as an error. This takes away the ones that a test asked for. */
  async excuse(status: number): Promise<void> {
    const isExpected = (complaint: string): boolean => complaint.includes(`status of ${status}`);
    await eventually(() => this.complaints.some(isExpected)).toBe(true);
    this.complaints.splice(0, Infinity, ...this.complaints.filter((complaint) => !isExpected(complaint)));
  }

  /** A search that is refused has its status only if that comes before its stream begins. */
  excuseInfeasible(): void {
    this.excused.push(/status of 422 .*\/v1\/optimize$/);
  }

  async settled(): Promise<void> {
    await this.page.waitForSelector('body[data-busy="false"]');
  }

  /** Waits until the file is open and nothing is left to ask about it. */
  async opened(fileName: string): Promise<void> {
    await eventually(() => this.text("#file-name")).toContain(fileName);
    await this.settled();
  }

  async pick(name: string): Promise<void> {
    await this.page.getByLabel("Example").selectOption(name);
    await this.opened(`${name}.json`);
  }

  async drop(files: Record<string, string>): Promise<void> {
    const dataTransfer = await this.page.evaluateHandle((entries) => {
      const transfer = new DataTransfer();
      for (const [name, text] of entries) transfer.items.add(new File([text], name));
      return transfer;
    }, Object.entries(files));
    await this.page.dispatchEvent("#source-text .cm-content", "dragover", { dataTransfer });
    await this.page.dispatchEvent("#drop", "drop", { dataTransfer });
  }

  async type(text: string): Promise<void> {
    await this.page.getByLabel("Source text").focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async enter(label: string, text: string): Promise<void> {
    const field = this.page.getByRole("textbox", { name: label, exact: true });
    await field.fill(text);
    await field.press("Enter");
  }

  tab(name: string): Promise<void> {
    return this.page.getByRole("tab", { name, exact: true }).click();
  }

  press(name: string): Promise<void> {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  slider(frontier: string) {
    return this.page.getByRole("slider", { name: frontier, exact: true });
  }

  async text(selector: string): Promise<string> {
    return (await this.page.locator(selector).allTextContents()).join("\n");
  }

  /** The ids of the drawn nodes that match a selector. */
  async nodes(selector = ""): Promise<string[]> {
    const ids = await this.page
      .locator(`[data-node]${selector}`)
      .evaluateAll((all) => all.map((one) => one.getAttribute("data-node") ?? ""));
    return [...new Set(ids)].sort();
  }

  /** Waits for the figures and the sliders to be those of an estimate. */
  async shows({ area, device, cycles, periodNs, latencyNs, interval, plan }: Estimate): Promise<void> {
    const read = async () => {
      const texts = await this.page.locator("#figures output").allTextContents();
      const numbers = texts.map(
        (text) =>
          Number.parseFloat(text.replaceAll(",", "")) * (text.endsWith("ms") ? 1e6 : text.endsWith("µs") ? 1000 : 1),
      );
      return [numbers[0], texts[1], ...numbers.slice(2)];
    };
    const near = (ns: number) => expect.closeTo(ns, ns < 10_000 ? 1.9 : ns < 1e7 ? -1.1 : -4.1);
    await eventually(read).toEqual([
      area.total,
      device ?? "none fits",
      cycles,
      near(periodNs),
      near(latencyNs),
      interval,
    ]);
    for (const [id, factor] of Object.entries(plan.factors)) {
      await eventually(() => this.page.getByLabel(`Factor of ${id}`, { exact: true }).inputValue()).toBe(
        String(factor),
      );
    }
  }

  /** Holds back the next request to a route. */
  async hold(route: string): Promise<Held> {
    let arrive: (held: Route) => void = () => {};
    const held = new Promise<Route>((resolve) => {
      arrive = resolve;
    });
    await this.page.route(`**/v1/${route}`, (one) => arrive(one), { times: 1 });
    const aborted = held.then(
      (one) =>
        new Promise<void>((resolve) =>
          this.page.on("requestfailed", (request) => request === one.request() && resolve()),
        ),
    );
    return { arrived: held.then(() => {}), aborted, release: async () => (await held).continue() };
  }
}

/** Without a GPU, drawing the bar's motion takes the processor from the search that the page waits for. */
function stillProgressBar(): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("progress { appearance: none }");
  document.adoptedStyleSheets = [sheet];
}

/** Starts a service and a browser for the tests of a file. A test fails if its page has any complaint. */
export function useWorkbench() {
  let browser: Browser;
  let page: Page;
  let service: Awaited<ReturnType<typeof startService>>;
  const benches: Workbench[] = [];
  beforeAll(async () => {
    const executablePath = findChromium();
    service = await startService();
    browser = await chromium.launch({ executablePath, args: QUIET });
    // The tests share a tab, which keeps its compiled code, but none sees what an earlier one stored.
    page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
    await page.addInitScript(() => location.protocol === "http:" && localStorage.clear());
    await page.addInitScript(stillProgressBar);
  });
  afterEach(async () => {
    const complaints = benches
      .splice(0)
      .flatMap(({ complaints, excused }) =>
        complaints.filter((complaint) => !excused.some((one) => one.test(complaint))),
      );
    page.removeAllListeners();
    await page.goto("about:blank");
    await page.unrouteAll({ behavior: "ignoreErrors" });
    await page.mouse.move(0, 0);
    expect(complaints).toEqual([]);
  });
  afterAll(async () => {
    await browser?.close();
    await service?.stop();
  });

  const visit = async (url: string, settings?: object): Promise<Workbench> => {
    const bench = new Workbench(page, url);
    benches.push(bench);
    // Only for this load, since a reload must find what the page has stored.
    const storing = await page.addInitScript((text) => {
      sessionStorage.clear();
      if (text) sessionStorage.setItem(`defactor ${location.pathname}`, text);
    }, JSON.stringify(settings));
    await page.goto(url);
    await storing.dispose();
    return bench;
  };
  const openWith = async (settings?: object): Promise<Workbench> => {
    const bench = await visit(`${service.url}/`, settings);
    await bench.opened("mvp.json");
    return bench;
  };
  return {
    visit,
    /** A new visitor's page, once mvp is drawn and priced. */
    open: () => openWith(),
    /** The same with a table in place of the chart, which searches again at every change. A thorough run keeps it. */
    openWithoutChart: () => openWith(IS_THOROUGH ? undefined : { costView: "area" }),
    /** What the service itself says, to compare the page with. */
    async ask<Answer>(route: string, body: object): Promise<Answer> {
      const response = await fetch(`${service.url}/v1/${route}`, { method: "POST", body: JSON.stringify(body) });
      return (await response.json()) as Answer;
    },
  };
}
