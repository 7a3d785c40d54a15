// Fetches the monitor's state again and again, and hands it to the parts of the page.

import {byId, duration} from "./dom.js";
import {showPanels} from "./panels.js";
import {showPatterns} from "./pattern_view.js";
import {showPhases} from "./phase_view.js";
import {announce, showDaemons, showVerdict} from "./verdict.js";

const PATIENCE_MS = 4000, SHORTEST_PAUSE_MS = 200, LONGEST_PAUSE_MS = 1000;

// A large array's beams are slow to draw, and must leave the page responsive.
const REST_PER_DRAWING = 4;

const drawn = {daemon: "", contents: "", restsUntil: 0};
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

/** @param {import("./types.js").Daemon} daemon */
async function refreshBeams({name, stats, beams_epoch}) {
    if (drawn.daemon !== name) {
        ["patterns", "geometry", "subarrays", "phases"].forEach((id) => byId(id).replaceChildren());
        Object.assign(drawn, {daemon: name, contents: "", restsUntil: 0});
    }
    if (!stats || beams_epoch === null || performance.now() < drawn.restsUntil) return;
    const contents = JSON.stringify([beams_epoch, stats.geometry]);
    /** @type {?import("./types.js").Beams} */
    const beams = contents === drawn.contents ? null : await fetchJson("beams.json", name);
    if (!beams || beams.antennas !== stats.antennas) return;
    const start = performance.now();
    showPatterns(beams, stats.geometry);
    showPhases(beams, stats);
    const restsUntil = start + (1 + REST_PER_DRAWING) * (performance.now() - start);
    Object.assign(drawn, {contents, restsUntil});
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
    if (state.chosen) await refreshBeams(state.chosen);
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
