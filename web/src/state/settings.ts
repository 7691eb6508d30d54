// Everything that the user has typed or chosen. It is plain JSON, so that a reload can bring it back.

export const LANGUAGES = ["vhdl", "verilog"] as const;
const DRAWINGS = ["graph", "defactorized", "neighbourhood"] as const;
export const VIEWS = [...DRAWINGS, "simulation", ...LANGUAGES, "parts", "build"] as const;
const COST_VIEWS = ["tradeoff", "area", "path", "memories", "ports", "device"] as const;
export const PANES = ["view-pane", "source-pane", "cost-pane"] as const;
const THEMES = ["system", "light", "dark"] as const;
export const STYLES = ["lanes", "split"] as const;
const INTERFACES = ["plain", "axi"] as const;
const OVERS = ["devices", "configurations"] as const;
const STRATEGIES = ["exact", "greedy"] as const;

export type View = (typeof VIEWS)[number];
export type CostView = (typeof COST_VIEWS)[number];

export type Language = (typeof LANGUAGES)[number];

export const isDrawing = (view: View): view is (typeof DRAWINGS)[number] => DRAWINGS.some((one) => one === view);
export const languageOf = (view: View): Language | undefined => LANGUAGES.find((language) => language === view);

/** The fields of the limits, as typed. */
export interface LimitTexts {
  readonly latency: string;
  readonly cycles: string;
  readonly interval: string;
  readonly step: string;
  readonly area: string;
  readonly blockRams: string;
  readonly dsps: string;
  readonly pins: string;
  readonly device: string;
  readonly fill: string;
}

/** The point of the drawing that is in the middle of the pane, and the zoom. */
export type Viewpoint = readonly [x: number, y: number, scale: number];

export interface Settings {
  readonly fileName: string;
  /** The example that the text is, or "" once it is the user's own. */
  readonly example: string;
  readonly text: string;
  readonly includes: readonly (readonly [name: string, text: string])[];
  /** What a source's types and the leaves of SynDEx text mean, and the top function of C, as typed. */
  readonly types: string;
  readonly operators: string;
  readonly function: string;
  /** What to simulate and to run in the bench, and for how many steps, as typed. */
  readonly inputs: string;
  readonly steps: string;
  readonly isEdited: boolean;
  readonly target: string;
  readonly style: (typeof STYLES)[number];
  readonly interface: (typeof INTERFACES)[number];
  readonly clock: string;
  readonly elementsPerBeat: string;
  readonly storage: string;
  readonly memoryLatency: string;
  readonly tileWords: string;
  /** Whether the search may put arrays off the chip. */
  readonly mayUseExternal: boolean;
  readonly rootFactor: string;
  readonly widenPorts: string;
  readonly overlap: string;
  readonly share: string;
  readonly bitsPerCycle: string;
  readonly slowLoops: string;
  readonly dsps: string;
  /** Those from the clock on that a search filled in. The next search is free to choose them again. */
  readonly found: readonly string[];
  readonly factors: readonly (readonly [frontier: string, factor: number])[];
  /** Frontiers whose factors the search must keep. */
  readonly locked: readonly string[];
  readonly limits: LimitTexts;
  readonly strategy: (typeof STRATEGIES)[number];
  /** Whether the sliders take each plan that the search finds. Choosing a plan by hand ends that. */
  readonly followsSearch: boolean;
  /** What a partition is over, and for configurations the batch and the time of a load, as typed. */
  readonly over: (typeof OVERS)[number];
  readonly batch: string;
  readonly reload: string;
  readonly view: View;
  readonly costView: CostView;
  readonly viewpoints: readonly (readonly [view: string, viewpoint: Viewpoint])[];
  readonly showsPath: boolean;
  readonly showsArea: boolean;
  readonly showsCopies: boolean;
  readonly isLogarithmic: boolean;
  /** Whether the chart trades these blocks too. */
  readonly tradesBlockRams: boolean;
  readonly tradesDsps: boolean;
  /** In place of the graph's, for the generated files. */
  readonly name: string;
  readonly hdlFile: string;
  /** The text of the result of a build that was opened. */
  readonly build: string;
  readonly theme: (typeof THEMES)[number];
  readonly maximized: (typeof PANES)[number] | "";
  /** The upper and the left pane's shares of the space, in percent. */
  readonly rowSplit: number;
  readonly columnSplit: number;
}

export const NO_LIMITS: LimitTexts = {
  latency: "",
  cycles: "",
  interval: "",
  step: "",
  area: "",
  blockRams: "",
  dsps: "",
  pins: "",
  device: "",
  fill: "",
};

/** What belongs to one graph, and starts afresh with the next. */
export const BLANK_GRAPH = {
  fileName: "",
  example: "",
  text: "",
  includes: [],
  types: "",
  operators: "",
  function: "",
  inputs: "",
  steps: "",
  isEdited: false,
  clock: "",
  elementsPerBeat: "",
  storage: "",
  memoryLatency: "",
  tileWords: "",
  mayUseExternal: false,
  rootFactor: "",
  widenPorts: "",
  overlap: "",
  share: "",
  bitsPerCycle: "",
  slowLoops: "",
  dsps: "",
  found: [],
  factors: [],
  locked: [],
  limits: NO_LIMITS,
  followsSearch: false,
  viewpoints: [],
  name: "",
  hdlFile: "",
  build: "",
} satisfies Partial<Settings>;

export const DEFAULTS: Settings = {
  ...BLANK_GRAPH,
  target: "xc4000",
  style: "lanes",
  interface: "plain",
  strategy: "exact",
  over: "devices",
  batch: "",
  reload: "",
  view: "graph",
  costView: "tradeoff",
  showsPath: true,
  showsArea: true,
  showsCopies: false,
  isLogarithmic: false,
  tradesBlockRams: false,
  tradesDsps: false,
  theme: "system",
  maximized: "",
  rowSplit: 55,
  columnSplit: 50,
};

type Check = (value: unknown) => boolean;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
export const isText = (value: unknown): value is string => typeof value === "string";
const among =
  (words: readonly unknown[]): Check =>
  (value) =>
    words.includes(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const pairsOf = (check: Check): Check => listOf((pair) => Array.isArray(pair) && isText(pair[0]) && check(pair[1]));

/** For the settings of which not every value of the default's type will do. */
const CHECKS: Partial<Record<string, Check>> = {
  includes: pairsOf(isText),
  factors: pairsOf((factor) => Number.isInteger(factor) && Number(factor) >= 1),
  locked: listOf(isText),
  found: listOf(isText),
  limits: (value) =>
    isRecord(value) && Object.keys(NO_LIMITS).every((name) => value[name] === undefined || isText(value[name])),
  viewpoints: pairsOf((point) => Array.isArray(point) && point.length === 3 && point.every(Number.isFinite)),
  style: among(STYLES),
  interface: among(INTERFACES),
  strategy: among(STRATEGIES),
  over: among(OVERS),
  view: among(VIEWS),
  costView: among(COST_VIEWS),
  theme: among(THEMES),
  maximized: among(PANES),
};

/** Keeps what still makes sense of stored settings, which another version may have written. */
export function settingsFrom(stored: unknown): Settings {
  if (!isRecord(stored)) return DEFAULTS;
  const sound = Object.entries(DEFAULTS)
    .filter(([name, usual]) => CHECKS[name]?.(stored[name]) ?? typeof stored[name] === typeof usual)
    .map(([name]) => [name, stored[name]]);
  const settings: Settings = { ...DEFAULTS, ...Object.fromEntries(sound) };
  return { ...settings, limits: { ...NO_LIMITS, ...settings.limits } };
}
