// A clock's period, for the tools that place and route.

/** Rounded up, so that a design which meets the frequency meets the period. */
const megahertz = (periodNs: number): number => Math.ceil(1e6 / periodNs - 1e-6) / 1e3;

const createClock = (port: string, periodNs: number): string =>
  `create_clock -name ${port} -period ${periodNs} [get_ports ${port}]`;

/** By the extension of the file. */
export const CLOCK_CONSTRAINTS = {
  pcf: (port: string, periodNs: number): string => `set_frequency ${port} ${megahertz(periodNs)}`,
  lpf: (port: string, periodNs: number): string => `FREQUENCY PORT "${port}" ${megahertz(periodNs)} MHZ;`,
  xdc: createClock,
  sdc: createClock,
  ucf: (port: string, periodNs: number): string => `NET "${port}" PERIOD = ${periodNs} ns;`,
};

export interface Clock {
  readonly periodNs: number;
  readonly format: keyof typeof CLOCK_CONSTRAINTS;
}
