// The words at the top: which daemons there are, and how the chosen one is.

import {byId, counted, duration, html, setText} from "./dom.js";

/** @typedef {import("./types.js").Daemon} Daemon */
/** @typedef {import("./types.js").Stats} Stats */

const OLD_FIGURES = "The figures below are the last ones known.";

/**
 * @param {string} condition
 * @param {string} headline
 * @param {string} detail
 */
export function announce(condition, headline, detail) {
    byId("verdict").dataset.condition = condition;
    setText("headline", headline);
    setText("detail", detail);
    byId("figures").classList.toggle("old", !["serving", "waiting"].includes(condition));
    document.title = `${headline} · hbf monitor`;
}

/** @param {Stats} stats */
function describe(stats) {
    return `Cell ${stats.cell}: ${counted(stats.antennas, "antenna")} on ` +
        `${counted(stats.chains, "chain")} (${stats.connection}), ${stats.method}, ` +
        `source ${stats.source}. hbfd ${stats.version} on ${stats.kernel}, ` +
        `up ${duration(stats.uptime_s)}.`;
}

/** @param {Stats} stats */
function causeOfSilence(stats) {
    if (stats.connections.csi === 0) return "No estimator is connected.";
    return stats.rejected > 0 ? "An estimator is connected; see the refusals." :
        "An estimator is connected.";
}

/**
 * @param {Daemon} daemon
 * @returns {[string, string]}
 */
function judge({condition, stats, endpoint, problem, answer_age_s}) {
    if (condition === "gone") {
        return ["Gone", answer_age_s === null ? `It has never answered: ${problem}` :
            `No answer from ${endpoint} for ${duration(answer_age_s)}. ${OLD_FIGURES}`];
    }
    if (!stats) return ["Connecting", `Asking ${endpoint}.`];
    if (condition === "serving") return ["Serving", describe(stats)];
    if (condition === "waiting") {
        return ["Waiting",
            `No block has been served yet. ${causeOfSilence(stats)} ${describe(stats)}`];
    }
    return ["Stale", `The daemon answers, but has served no block for ` +
        `${duration(stats.block_age_s || 0)}. ${causeOfSilence(stats)} ${OLD_FIGURES}`];
}

/** @param {Stats} stats */
function warningsOf(stats) {
    /** @type {[boolean, string][]} */
    const all = [
        [stats.blocks_out > 0 && stats.connections.out === 0, "No front end is connected."],
        [stats.needs_restart, "The configuration has changes that wait for a restart."],
        [stats.saves_failed > 0, `${counted(stats.saves_failed, "save")} of the beams failed.`],
        [stats.subbands_silenced > 0,
            `The last guard silenced ${counted(stats.subbands_silenced, "subband")}.`],
    ];
    return all.filter(([holds]) => holds).map(([, text]) => text);
}

/** @param {?Daemon} daemon */
export function showVerdict(daemon) {
    if (daemon) announce(daemon.condition, ...judge(daemon));
    else announce("unknown", "Unknown", "The monitor watches no daemon of that name.");
    const stats = daemon && daemon.condition !== "gone" && daemon.stats;
    byId("warnings").replaceChildren(
        ...(stats ? warningsOf(stats) : []).map((text) => html("li", {}, text)));
}

/**
 * Links are made again only when they change, so that a click or the focus is not lost.
 * @param {import("./types.js").State["daemons"]} daemons
 * @param {?string} chosen
 */
export function showDaemons(daemons, chosen) {
    const list = byId("daemons"), contents = JSON.stringify([daemons, chosen]);
    if (list.dataset.contents === contents) return;
    list.dataset.contents = contents;
    list.replaceChildren(...daemons.map(({name, condition}) => html("a", {
        href: `#${new URLSearchParams({daemon: name})}`,
        "data-condition": condition,
        "aria-current": String(name === chosen),
    }, name, html("span", {}, condition))));
}
