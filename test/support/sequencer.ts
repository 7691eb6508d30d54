import { BaseSequencer, type TestSpecification } from "vitest/node";

/** The files that take longest, in that order. */
const SLOW = [
  "web/walk",
  "codegen/large",
  "bitstream/library",
  "codegen/cases",
  "codegen/differential",
  "codegen/external",
  "devices/blocks",
  "circuit/memories",
  "heuristic/exhaustive",
  "bitstream/command",
  "web/conduct",
  "rates/requirements",
  "cli/package",
  "cli/clients",
  "api/fuzz",
  "cli/command",
  "formats/c/kernels",
  "codegen/languages",
  "api/load",
  "bitstream/benches",
  "heuristic/layouts",
  "heuristic/search",
  "web/progress",
  "web/build",
  "web/simulation",
  "web/c",
  "api/warm-up",
];

function rankOf({ moduleId }: TestSpecification): number {
  const rank = SLOW.findIndex((name) => moduleId.endsWith(`/test/${name}.test.ts`));
  return rank < 0 ? SLOW.length : rank;
}

/** In a fresh clone Vitest starts the largest files first. A short but slow one would then end alone, on one core. */
export class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const sorted = await super.sort(files);
    // Vitest keeps a worker only from one file of a project to the next, so the projects stay in their order.
    return sorted.sort((a, b) =>
      a.project === b.project ? rankOf(a) - rankOf(b) : a.project.name < b.project.name ? -1 : 1,
    );
  }
}
