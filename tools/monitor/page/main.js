// Fetches the monitor's state again and again, and hands it to the parts of the page.

import {byId, duration} from "./dom.js";
import {showPanels} from "./panels.js";
import {drawPatterns} from "./pattern_view.js";
import {showPhases} from "./phase_view.js";
import {announce, showDaemons, showVerdict} from "./verdict.js";

const PATIENCE_MS = 4000, SHORTEST_PAUSE_MS = 200, LONGEST_PAUSE_MS = 1000;
const BEAM_PLACES = ["patterns", "geometry", "subarrays", "phases"];

// A large array's beams are slow to draw, and the browser may share the daemon's host.
const REST_PER_DRAWING = 4;

let drawn = {daemon: "", contents: "", restsUntil: 0};
let heardAt = performance.now();

/**
 * @param {string} path
 * @param {string} daemon
 */
async function fetchJson(path, daemon) {
    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(), PATIENCE_MS);
    try {
        const query = new URLSearchParams({daemon});
        const reply = await fetch(`${path}?${query}`, {signal: patience.signal});
        return reply.ok ? await reply.json() : null;
    } catch (error) {
        return null;
    } finally {
        clearTimeout(timer);
    }
}

/**
 * @param {typeof drawn} own which a change of daemon replaces
 * @param {import("./types.js").Stats} stats
 */
async function drawBeams(own, stats) {
    /** @type {?import("./types.js").Beams} */
    const beams = await fetchJson("beams.json", own.daemon);
    if (!beams || beams.antennas !== stats.antennas) return false;
    const showPatterns = await drawPatterns(beams, stats.geometry);
    if (own !== drawn) return false;
    showPatterns();
    showPhases(beams, stats);
    return true;
}

/**
 * It does not wait for the drawing, so that the state stays current meanwhile.
 * @param {import("./types.js").Daemon} daemon
 */
function refreshBeams({name, stats, beams_epoch}) {
    if (drawn.daemon !== name) {
        for (const id of BEAM_PLACES) byId(id).replaceChildren();
        drawn = {daemon: name, contents: "", restsUntil: 0};
    }
    const own = drawn, start = performance.now();
    const contents = JSON.stringify([beams_epoch, stats && stats.geometry]);
    if (!stats || !beams_epoch || contents === own.contents || start < own.restsUntil) return;
    own.restsUntil = Infinity;
    drawBeams(own, stats).then((shown) => shown && (own.contents = contents)).finally(() => {
        own.restsUntil = start + (1 + REST_PER_DRAWING) * (performance.now() - start);
    });
}

/** Returns the milliseconds until the next time. */
async function refresh() {
    const name = new URLSearchParams(location.hash.slice(1)).get("daemon") || "";
    /** @type {?import("./types.js").State} */
    const state = await fetchJson("state.json", name);
    if (!state) {
        showDaemons([], null);
        announce("lost", "Monitor gone", "hbf monitor has not answered for " +
            `${duration((performance.now() - heardAt) / 1000)}, so nothing here is current.`);
        return LONGEST_PAUSE_MS;
    }
    heardAt = performance.now();
    showDaemons(state.daemons, state.chosen && state.chosen.name);
    showVerdict(state.chosen);
    showPanels(state.chosen);
    if (state.chosen) refreshBeams(state.chosen);
    return Math.min(Math.max(1000 * state.interval_s, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS);
}

async function run() {
    for (;;) {
        let pause = LONGEST_PAUSE_MS;
        try {
            pause = await refresh();
        } catch (error) {
            announce("lost", "Unreadable", `The daemon's answer cannot be shown: ${error}`);
        }
        await new Promise((resume) => {
            window.onhashchange = resume;
            setTimeout(resume, pause);
        });
    }
}

run();
