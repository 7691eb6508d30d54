import { mountTradeOff } from "./chart/trade-off.js";
import { HdlPane } from "./editor/hdl.js";
import { SimulationPane } from "./editor/simulation.js";
import { SourcePane } from "./editor/source.js";
import { GraphPane } from "./graph/pane.js";
import { mountActivity } from "./panels/activity.js";
import { mountBuild } from "./panels/build.js";
import { mountFigures } from "./panels/figures.js";
import { mountFiles } from "./panels/files.js";
import { mountLimits } from "./panels/limits.js";
import { mountPanes } from "./panels/panes.js";
import { mountPlan } from "./panels/plan.js";
import { mountTables } from "./panels/tables.js";
import { TokenDialog } from "./panels/token.js";
import { mountParts } from "./parts/pane.js";
import { Client } from "./service/client.js";
import { Session } from "./state/session.js";
import { keepSettings, loadSettings } from "./state/storage.js";
import { showNotice } from "./ui/notice.js";

const session = new Session(new Client(new TokenDialog()), loadSettings());
const warnOfLoss = (): void =>
  showNotice("The browser cannot store this graph, so a reload would lose it. Save it as a file.");

// The panes come first, since the others measure the room that they are given.
mountPanes(session);
mountFiles(session);
mountPlan(session);
mountLimits(session);
mountFigures(session);
mountTradeOff(session);
mountTables(session);
const source = new SourcePane(session);
new GraphPane(session, () => source.focus());
new SimulationPane(session);
new HdlPane(session);
mountParts(session);
mountBuild(session);
mountActivity(session);
session.watch(keepSettings(() => session.settings, warnOfLoss));
