import { distance } from "fastest-levenshtein";
import { BUILT_IN_TARGETS, builtInTarget, DEFAULT_TARGET } from "../../estimate/targets/built-in.js";
import type { Device, Target } from "../../estimate/targets/target.js";
import { type Diagnostic, fault, quote } from "../../model/support/diagnostic.js";
import { listed } from "../advice/wording.js";
import type { Request } from "./request.js";

// The device and the target that a request names. A part number is a device's name, with grades and a package after it.

const MOST_SUGGESTED = 3;
const LONGEST_NAME = 64;
/** Speed and temperature grades, and how parts are packed: the 6 and the C of LFE5U-25F-6BG256C. */
const [GRADES_BEFORE, GRADES_AFTER] = [/^I?\d?L?$/, /^\d?[A-Z]{0,3}(?:(?<=TR)\d{1,2}K?)?$/];
const GRADES_ALONE = /^I?\d?L?[CEIQ]?$/;

const plain = (name: string): string =>
  name
    .slice(0, LONGEST_NAME)
    .toUpperCase()
    .replace(/[\s_-]/g, "");

function withoutPrefix({ partPrefix = "" }: Target, name: string): string {
  const [text, prefix] = [plain(name), plain(partPrefix)];
  return text.startsWith(prefix) ? text.slice(prefix.length) : text;
}

/** The device whose name a part number starts with, and the rest of that number. */
function stemOf(target: Target, name: string): { device: Device; rest: string } | undefined {
  const texts = [plain(name), withoutPrefix(target, name)];
  for (const device of target.devices.toSorted((a, b) => b.name.length - a.name.length)) {
    const text = texts.find((one) => one.startsWith(plain(device.name)));
    if (text !== undefined) return { device, rest: text.slice(plain(device.name).length) };
  }
  return undefined;
}

/** The device of a part number, with the pins of its package. */
function deviceIn(target: Target, name: string): Device | undefined {
  const stem = stemOf(target, name);
  if (!stem) return undefined;
  const { device, rest } = stem;
  if (GRADES_ALONE.test(rest)) return device;
  for (const [own, pins] of Object.entries(device.packages ?? {})) {
    const [before = "", after, ...more] = rest.split(plain(own));
    if (after !== undefined && more.length === 0 && GRADES_BEFORE.test(before) && GRADES_AFTER.test(after))
      return { ...device, pins, packages: { [own]: pins } };
  }
  return undefined;
}

/** The names that are fewest edits from one, or from as much of it as they are long. */
function nearestIn(targets: readonly Target[], name: string): string[] {
  const scored = targets.flatMap((target) =>
    target.devices.map((device) => {
      const [text, own] = [withoutPrefix(target, name), plain(device.name)];
      const edits = Math.min(distance(text, own), distance(text.slice(0, own.length), own) + 0.5);
      return { name: device.name, edits: text.length > 1 && own.includes(text) ? 0 : edits / own.length };
    }),
  );
  return scored
    .sort((a, b) => a.edits - b.edits)
    .slice(0, MOST_SUGGESTED)
    .map((device) => quote(device.name));
}

function hintFor(targets: readonly Target[], name: string): string | undefined {
  const other = BUILT_IN_TARGETS.find((target) => deviceIn(target, name));
  if (other) return `Choose the target ${quote(other.name)}, or leave the target out.`;
  const device = targets.map((target) => stemOf(target, name)?.device).find(Boolean);
  const parts = Object.keys(device?.packages ?? {}).map((own) => quote(`${device?.name}-${own}`));
  const names = device ? [quote(device.name), ...parts] : nearestIn(targets, name);
  return names.length > 0 ? `Did you mean ${listed(names, "or")}?` : undefined;
}

/** Without a target, a device picks its own. So it does if the target's name is the prefix of its part number, as ice40 is. */
export function targetOf({ target, constraints: { device } = {} }: Request): Target {
  if (typeof target === "object") return target;
  const given = target === undefined ? undefined : builtInTarget(target);
  const kin = BUILT_IN_TARGETS.filter(
    ({ partPrefix = "" }) => target === undefined || plain(partPrefix) === plain(target),
  );
  return kin.find((one) => device !== undefined && deviceIn(one, device)) ?? given ?? DEFAULT_TARGET;
}

/** The device that a request names, with the pins of its package, or else what is wrong with the name. */
export function namedDevice(request: Request): { device?: Device | undefined; unknown?: Diagnostic } {
  const [target, name] = [targetOf(request), request.constraints?.device];
  const device = name === undefined ? undefined : deviceIn(target, name);
  if (name === undefined || device) return { device };
  const isOpen = request.target === undefined;
  const message = `${isOpen ? "No target has a" : `The target ${quote(target.name)} has no`} device ${quote(name)}.`;
  const hint = hintFor(isOpen ? BUILT_IN_TARGETS : [target], name);
  return { unknown: fault("unknown-device", "/constraints/device", message, { hint }) };
}
