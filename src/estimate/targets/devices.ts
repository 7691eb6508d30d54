import type { Device, Target } from "./target.js";

// Which device a design goes in, with the room that placement needs.

const RESOURCES = ["area", "blockRams", "dsps", "sprams", "pins"] as const;

/** What a design takes of a device. */
export type Needs = Readonly<Record<(typeof RESOURCES)[number], number>>;

export const needsOf = (
  { total, blockRams, dsps = 0, sprams = 0 }: { total: number; blockRams: number; dsps?: number; sprams?: number },
  pins: number,
): Needs => ({ area: total, blockRams, dsps, sprams, pins });

/** What a request says about devices. */
export interface Fitting {
  /** In place of the target's. */
  readonly fill?: number | undefined;
  /** The one that was asked for, with the pins of its package. */
  readonly device?: Device | undefined;
}

export const fillOf = (target: Target, { fill }: Fitting): number => fill ?? target.fill ?? 1;

/** The area that a design may take. A product such as 0.7 x 1280 must not lose a cell to binary fractions. */
export const usableArea = ({ area }: Device, fill: number): number => Math.floor(area * fill + 1e-6);

export const holds = (device: Device, needs: Needs, fill = 1): boolean =>
  RESOURCES.every((name) => needs[name] <= (name === "area" ? usableArea(device, fill) : (device[name] ?? 0)));

/** The smallest device that holds a design with room to spare, or else without. The one that was asked for needs none. */
export function deviceFor(target: Target, needs: Needs, fitting: Fitting = {}): Device | undefined {
  const devices = target.devices
    .map((device) => (device.name === fitting.device?.name ? fitting.device : device))
    .sort((a, b) => a.area - b.area);
  const fill = fillOf(target, fitting);
  return (
    devices.find((device) => holds(device, needs, device === fitting.device ? 1 : fill)) ??
    devices.findLast((device) => holds(device, needs))
  );
}
