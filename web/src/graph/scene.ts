import type { Card } from "../ui/tooltip.js";

// A drawing as plain geometry: what the layouts make and the painter paints.

export interface Point {
  x: number;
  y: number;
}

export interface Rectangle extends Point {
  width: number;
  height: number;
}

/** `entry` and `exit` sit on a frontier's left and right border. An iterate is one of each. */
export type Form = "operation" | "wiring" | "port" | "delay" | "constant" | "entry" | "exit" | "vertex";

export interface Shape extends Rectangle {
  readonly form: Form;
  /** A node's id, or for a vertex a frontier's, where the root is null. */
  readonly id: string | null;
  readonly title: string;
  readonly subtitle: string;
  readonly letter?: string | undefined;
  /** The names of the values that leave it, if there are several. */
  readonly outlets?: readonly string[];
}

/** A frontier. */
export interface Box extends Rectangle {
  readonly id: string;
  readonly title: string;
  readonly subtitle: string;
  readonly isParallel: boolean;
}

export interface Wire {
  readonly from: Shape;
  readonly to: Shape;
  /** `carry` takes an iterate's value to the next repetition; `stray` crosses a frontier as no value may. */
  readonly role: "scalar" | "array" | "carry" | "stray";
  points: Point[];
  readonly label?: Rectangle & { readonly lines: readonly string[]; readonly card: Card };
}

export interface Scene {
  readonly width: number;
  readonly height: number;
  /** Outer ones first. */
  readonly boxes: readonly Box[];
  readonly shapes: readonly Shape[];
  readonly wires: readonly Wire[];
}

export const BADGE_RADIUS = 10;
export const BOX_HEADER = 26;
export const VERTEX_HEADER = 40;

let ruler: CanvasRenderingContext2D | null | undefined;

/** The fonts are those of `.title` and `.subtitle` in the style sheet. */
export function textWidth(text: string, as: "title" | "subtitle"): number {
  ruler ??= document.createElement("canvas").getContext("2d");
  if (!ruler) return 8 * text.length;
  ruler.font = `${as === "title" ? "600 12px" : "10.5px"} ${getComputedStyle(document.body).fontFamily}`;
  return Math.ceil(ruler.measureText(text).width);
}

export const labelWidth = (title: string, subtitle: string): number =>
  Math.max(textWidth(title, "title"), textWidth(subtitle, "subtitle"));
