import type { Block, Device, Estimate, TargetSummary } from "../service/types.js";

/** A device in each of its packages, under the part numbers that the service takes. */
export const partsOf = (device: Device): Device[] =>
  Object.entries(device.packages ?? {}).map(([name, pins]) => ({ ...device, name: `${device.name}-${name}`, pins }));

export const deviceNamed = (target: TargetSummary | undefined, name: string | null | undefined): Device | undefined =>
  target?.devices.flatMap((device) => [device, ...partsOf(device)]).find((device) => device.name === name);

export const hasBlocks = (target: TargetSummary | undefined, block: Block): boolean =>
  target?.devices.some((device) => device[block]) ?? false;

export interface Resource {
  readonly name: string;
  readonly used: number;
  readonly available: number;
}

/** What a design takes of a device, of each kind that either has. */
export const resourcesOf = ({ area, pins }: Estimate, device: Device): Resource[] =>
  [
    { name: area.unit, used: area.total, available: device.area },
    { name: "block RAMs", used: area.blockRams, available: device.blockRams },
    { name: "DSP blocks", used: area.dsps ?? 0, available: device.dsps ?? 0 },
    { name: "single-port RAMs", used: area.sprams ?? 0, available: device.sprams ?? 0 },
    { name: "pins", used: pins, available: device.pins },
  ].filter(({ used, available }) => used + available > 0);

export const isOver = ({ used, available }: Resource): boolean => used > available;

export const largestOf = (target: TargetSummary | undefined): Device | undefined =>
  target?.devices.toSorted((a, b) => a.area - b.area).at(-1);
