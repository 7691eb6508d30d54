import { expect, test } from "vitest";
import { groupBy } from "../../src/model/support/collections.js";
import { HX } from "../../src/place/delays.js";
import { CONGESTED, worstDemand } from "../../src/place/demand.js";
import { floorplanSvg } from "../../src/place/floorplan.js";
import { netlistOf } from "../../src/place/netlist.js";
import { place, sketch } from "../../src/place/place.js";
import { NoSite } from "../../src/place/start.js";
import { seeds } from "../support/cases.js";
import { dieOf, FIRST_PAD, finish, randomNetlist, randomPacked } from "./netlists.js";

const die = dieOf(8);
const siteOf = (placement, name) =>
  placement.die.sites[placement.siteOf(placement.netlist.cells.find((cell) => cell.name === name))];

/** The device's rules, from the packed cells themselves. */
function expectLegal(packed, placement) {
  const cells = Object.entries(packed).map(([name, cell]) => ({ ...cell, site: siteOf(placement, name) }));
  expect(new Set(cells.map(({ site }) => site)).size).toBe(cells.length);
  const logic = cells.filter(({ type }) => type === "ICESTORM_LC");
  expect(logic.filter(({ site }) => site.kind !== "logic")).toEqual([]);
  for (const tile of groupBy(logic, ({ site }) => `${site.x},${site.y}`).values()) {
    const clocked = tile.filter(({ connections }) => connections.CLK).map(({ connections }) => connections);
    expect(new Set(clocked.map(({ CEN, SR }) => `${CEN} ${SR}`)).size).toBeLessThanOrEqual(1);
    const inputs = tile.flatMap(({ connections }) => Object.keys(connections).filter((port) => /^I\d/.test(port)));
    expect(inputs.length + Number(clocked[0]?.CEN?.[0] > 3)).toBeLessThanOrEqual(32);
  }
  for (const { connections, parameters, site } of logic.filter(({ parameters }) => parameters.CARRY_ENABLE === "1")) {
    const below = connections.CIN && logic.find((other) => other.connections.COUT?.[0] === connections.CIN[0]).site;
    if (below) expect([site.x, 8 * site.y + site.z]).toEqual([below.x, 8 * below.y + below.z + 1]);
    else expect([parameters.CARRY_ENABLE, site.z]).toEqual(["1", 0]);
  }
  expect([siteOf(placement, "global2").network % 2, siteOf(placement, "global3").network % 2]).toEqual([0, 1]);
}

test.each(seeds(4, 30))("the netlist of seed %i keeps the rules, its pin and its region", (seed) => {
  const packed = randomPacked(seed, seed % 2 ? 400 : 150);
  const netlist = netlistOf(packed);
  const confined = netlist.cells.filter(({ kind, chain }) => kind === "logic" && !chain).slice(0, 20);
  for (const cell of confined) cell.region = { x0: 5, y0: 5, x1: 8, y1: 8 };
  netlist.cells.find(({ name }) => name === "in4").fixed = FIRST_PAD;
  const placement = finish(place({ die, netlist, delays: HX, seed }));
  expectLegal(packed, placement);
  expect(siteOf(placement, "in4")).toMatchObject({ x: 0, y: 1 });
  expect(confined.map(({ name }) => siteOf(placement, name)).filter(({ x, y }) => x < 5 || y < 5)).toEqual([]);
});

test("a seed gives one placement, whatever the order of the file", () => {
  const packed = randomPacked(1, 120);
  const sitesOf = (cells, seed) => [...finish(sketch({ die, netlist: netlistOf(cells), delays: HX, seed })).sites];
  expect(sitesOf(Object.fromEntries(Object.entries(packed).reverse()), 5)).toEqual(sitesOf(packed, 5));
  expect(sitesOf(packed, 6)).not.toEqual(sitesOf(packed, 5));
});

test("more cells than sites are refused", () => {
  expect(() => finish(sketch({ die, netlist: randomNetlist(1, 520), delays: HX, seed: 1 }))).toThrow(NoSite);
});

test("cells that are strewn over the die are congested, and placed ones are not", () => {
  const netlist = randomNetlist(1, 1500);
  const placement = finish(sketch({ die: dieOf(16), netlist, delays: HX, seed: 1 }));
  expect(worstDemand(placement).part).toBeLessThan(CONGESTED);
  const logic = netlist.cells.filter(({ kind }) => kind === "logic");
  const sites = logic.map((cell) => placement.siteOf(cell));
  for (const [position, { index }] of logic.entries()) placement.sites[index] = sites[(position * 7919) % sites.length];
  expect(worstDemand(placement).part).toBeGreaterThan(CONGESTED);
});

test("a frontier's name stays text in the floorplan", () => {
  const placement = finish(sketch({ die, netlist: randomNetlist(1, 60), delays: HX, seed: 1 }));
  const svg = floorplanSvg({
    comment: "",
    title: "t",
    placement,
    frontierOf: () => "<script>&\0",
    path: [],
    regions: new Map(),
  });
  expect(svg).toContain("&#60;script&#62;&#38;\ufffd");
  expect(svg).not.toContain("<script");
});
