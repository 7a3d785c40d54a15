// Rows of bars, and a value over time.

import {duration, html, number, svg} from "./dom.js";

/** @typedef {{label: string, share: number, text: string, bad?: boolean, mark?: number}} Bar */

const SPANS_S = [30, 60, 150, 300, 600];
const MARGIN = {left: 46, right: 4, top: 8, bottom: 20};

/** @param {number} share */
function percent(share) {
    return `${100 * Math.min(Math.max(share, 0), 1)}%`;
}

/** @param {Bar} bar */
function barRow(bar) {
    const track = html("div", {class: "track"});
    track.appendChild(html("i")).style.width = percent(bar.share);
    if (bar.mark) track.appendChild(html("u")).style.left = percent(bar.mark);
    return html("div", {class: bar.bad ? "bad" : ""}, html("span", {}, bar.label), track,
        html("span", {}, bar.text));
}

/**
 * @param {HTMLElement} place
 * @param {Bar[]} bars
 * @param {string} otherwise the words for no bars
 */
export function drawBars(place, bars, otherwise) {
    place.replaceChildren(...(bars.length ? bars.map(barRow) : [html("p", {}, otherwise)]));
}

/**
 * A round number, no less than `value`, whose half is round too.
 * @param {number} value
 */
function roundUp(value) {
    const unit = 10 ** Math.floor(Math.log10(value));
    return unit * ([1, 2, 3, 4, 6, 8].find((factor) => factor * unit >= value) || 10);
}

/**
 * A missing value leaves a gap.
 * @param {HTMLElement} place
 * @param {import("./types.js").Point[]} history
 * @param {"sum_rate"|"block_rate"} key
 */
export function drawHistory(place, history, key) {
    const {clientWidth: width, clientHeight: height} = place;
    const oldest = history.length ? history[0].age_s : 0;
    const span = SPANS_S.find((seconds) => seconds >= 0.95 * oldest) || oldest;
    const points = history.filter((point) => point.age_s <= span);
    const top = roundUp(Math.max(1, ...points.map((point) => 1.05 * (point[key] || 0))));
    const right = width - MARGIN.right, bottom = height - MARGIN.bottom;
    const xOf = (/** @type {number} */ age) => right - (right - MARGIN.left) * age / span;
    const yOf = (/** @type {number} */ value) => bottom - (bottom - MARGIN.top) * value / top;

    const chart = svg("svg", {width, height, role: "img", "aria-label": key.replace("_", " ")});
    for (const value of [0, top / 2, top]) {
        chart.append(svg("path", {class: "rule", d: `M${MARGIN.left} ${yOf(value)}H${right}`}),
            svg("text", {x: MARGIN.left - 6, y: yOf(value) + 4, "text-anchor": "end"},
                number(value, Number.isInteger(value) ? 0 : 1)));
    }
    const steps = points.map((point, index) => {
        const value = point[key];
        if (value === null) return "";
        const at = `${xOf(point.age_s).toFixed(1)} ${yOf(value).toFixed(1)}`;
        return index > 0 && points[index - 1][key] !== null ? `L${at}` : `M${at}h0`;
    });
    chart.append(svg("path", {class: "trace", d: steps.join("")}),
        svg("text", {x: MARGIN.left, y: height - 4}, `${duration(span)} ago`),
        svg("text", {x: right, y: height - 4, "text-anchor": "end"}, "now"));
    place.replaceChildren(chart);
}
