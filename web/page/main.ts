import { startKeyboard } from "./keyboard.ts";
import { startAudit } from "./panels/audit.ts";
import { startData } from "./panels/data.ts";
import { startEdit } from "./panels/edit.ts";
import { startHeader } from "./panels/header.ts";
import { startHex } from "./panels/hex.ts";
import { startProbe } from "./panels/probe.ts";
import { startScopes } from "./panels/scopes.ts";
import { startTabs } from "./panels/tabs.ts";
import { startIntake } from "./reel/intake.ts";
import { startPlayback } from "./reel/playback.ts";
import { startReelAudit } from "./reel/reel-audit.ts";
import { startSound } from "./reel/sound.ts";
import { startStill } from "./reel/still.ts";
import { startTimeline } from "./reel/timeline.ts";
import { startTransport } from "./reel/transport.ts";
import { startPointer } from "./viewer/pointer.ts";
import { startStatus } from "./viewer/status.ts";
import { startToolbar } from "./viewer/toolbar.ts";
import { startViewer } from "./viewer/viewer.ts";

// Parts react to a change in this order: what shows or hides an area comes before what draws in it.
startStatus();
startTabs();
startTransport();

startViewer();
startPointer();
startToolbar();
startTimeline();
startProbe();
startScopes();
startHeader();
startHex();
startData();
startAudit();
startEdit();

startStill();
startPlayback();
startSound();
startReelAudit();
startIntake();
startKeyboard();
