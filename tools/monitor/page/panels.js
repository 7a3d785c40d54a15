// The figures that come from a daemon's stats.

import {drawBars, drawHistory} from "./charts.js";
import {byId, counted, duration, number, setText} from "./dom.js";

/** @typedef {import("./types.js").Stats} Stats */
/** @typedef {import("./types.js").Daemon["rates"]} Rates */

/** @type {["p50", "p90", "p99", "max"]} */
const RANKS = ["p50", "p90", "p99", "max"];
const SINR_FLOOR_DB = -10, LEAST_SINR_CEILING_DB = 40;

/** @param {?number} value */
function short(value) {
    return number(value, value !== null && value > 0 && value < 100 ? 1 : 0);
}

/**
 * @param {Stats} stats
 * @param {Rates} rates
 */
function showTiles(stats, rates) {
    setText("block-rate", short(rates.blocks_out));
    setText("block-counts", `${number(stats.blocks_out)} served, ${number(stats.blocks_skipped)} ` +
        `skipped, ${number(stats.blocks_missing)} missing`);
    setText("sum-rate", number(stats.sum_rate, 1));
    setText("block-size", `${counted(stats.users, "user")}, ${counted(stats.subbands, "subband")}`);
    setText("captured", number(stats.captured === null ? null : 100 * stats.captured, 1));
    setText("steering", stats.settings === 0 ? "Not steered since the start" :
        `${counted(stats.settings, "steering")}, the last ${duration(stats.setting_age_s)} ago`);
}

/** @param {Stats} stats */
function showLatency({digital_us: times, analog_us, budget_us: budget, blocks_over_budget}) {
    const passes = (/** @type {?number} */ time) => budget > 0 && time !== null && time > budget;
    setText("latency", short(times.p99));
    byId("latency").classList.toggle("over", passes(times.p99));
    setText("budget-share", budget === 0 ? "No budget is set" :
        `${number(times.p99 === null ? null : 100 * times.p99 / budget)}% of the budget`);

    const longest = 1.05 * Math.max(budget, times.max || 0);
    drawBars(byId("percentiles"), (times.count > 0 ? RANKS : []).map((rank) => ({
        label: rank,
        share: (times[rank] || 0) / longest,
        text: `${short(times[rank])} µs`,
        bad: passes(times[rank]),
        mark: budget / longest,
    })), "No block yet");
    const bound = budget === 0 ? "precoder.budget_us is not set." : `The mark is the budget of ` +
        `${number(budget)}\u00a0µs, passed by ${counted(blocks_over_budget, "block")}.`;
    const steering = analog_us.count > 0 ? ` Steering takes ${short(analog_us.p50)}\u00a0µs.` : "";
    setText("budget", `The digital stage's last 1,024 runs. ${bound}${steering}`);
}

/** @param {Stats} stats */
function showUsers({sinr_db, user_ids, left_out}) {
    const range = Math.max(LEAST_SINR_CEILING_DB, ...sinr_db) - SINR_FLOOR_DB;
    drawBars(byId("users"), sinr_db.map((sinr, user) => ({
        label: `User ${user_ids[user]}`,
        share: (sinr - SINR_FLOOR_DB) / range,
        text: left_out.includes(user_ids[user]) ? "left out" : `${number(sinr, 1)} dB`,
    })), "No block yet");
}

/**
 * @param {Stats} stats
 * @param {Rates} rates
 */
function showRefusals(stats, rates) {
    const reasons = Object.entries(stats.rejected_by_reason).filter(([, count]) => count > 0);
    reasons.sort(([, first], [, second]) => second - first);
    drawBars(byId("refusals"), reasons.map(([label, count]) => (
        {label, share: count / stats.rejected, text: number(count), bad: true}
    )), "Nothing has been refused");
    setText("refusal-counts", `${number(stats.rejected)} since the start` +
        (rates.rejected === null ? "" : `; ${short(rates.rejected)} a second now`));
}

/** @param {?import("./types.js").Daemon} daemon */
export function showPanels(daemon) {
    byId("figures").hidden = !daemon || !daemon.stats;
    if (!daemon || !daemon.stats) return;
    showTiles(daemon.stats, daemon.rates);
    showLatency(daemon.stats);
    showUsers(daemon.stats);
    showRefusals(daemon.stats, daemon.rates);
    drawHistory(byId("sum-rate-chart"), daemon.history, "sum_rate");
    drawHistory(byId("block-rate-chart"), daemon.history, "block_rate");
}
