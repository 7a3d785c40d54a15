// Each chain's beam: a half circle for a line of antennas, and a map of the sky for a plane.

import {byId, chainName, html, number, raster, setText, svg, tint} from "./dom.js";
import {DEGREE, anglesFor, gridOf, patternOf, weightsOf} from "./pattern.js";

/** @typedef {import("./pattern.js").Grid & {top: number}} Grid with the most gain in dB */
/** @typedef {import("./pattern.js").Vector} Vector */

const RANGE_DB = 30, RADIUS = 80, MANY_CHAINS = 8, LONGEST_TASK_MS = 30;
const HEAT = [[16, 20, 48], [60, 60, 150], [30, 150, 160], [120, 210, 90], [255, 240, 90]];

/**
 * From 0 at the bottom of the range to 1 at the most that a chain can give.
 * @param {number} gain
 * @param {Grid} grid
 */
function heightOf(gain, grid) {
    return Math.min(Math.max(1 - (grid.top - gain) / RANGE_DB, 0), 1);
}

/**
 * Antenna 0 is on the left, and so are positive angles.
 * @param {number} angle
 * @param {number} height
 */
function polar(angle, height) {
    const radius = RADIUS * height;
    return [-radius * Math.sin(angle * DEGREE), -radius * Math.cos(angle * DEGREE)];
}

/** @param {number} angle */
function degrees(angle) {
    return `${angle >= 0.5 ? "+" : ""}${number(angle)}°`;
}

function halfCircle() {
    const chart = svg("svg", {viewBox: "-110 -96 220 104", role: "img"});
    for (const radius of [RADIUS / 3, 2 * RADIUS / 3, RADIUS]) {
        chart.append(svg("path", {class: "rule", d: `M${-radius} 0A1 1 0 0 1 ${radius} 0`}));
    }
    for (let angle = -90; angle <= 90; angle += 30) {
        const [x, y] = polar(angle, 1.1 + Math.abs(angle) / 800);
        chart.append(svg("path", {class: "rule", d: `M0 0L${polar(angle, 1)}`}),
            svg("text", {x, y: y + 3, "text-anchor": "middle"}, degrees(angle)));
    }
    return chart;
}

/**
 * @param {Vector} weights
 * @param {Grid} grid
 */
function drawLine(weights, grid) {
    const upright = grid.rows > 1;
    const aperture = upright ? grid.rows * grid.row_spacing : grid.columns * grid.column_spacing;
    const angles = anglesFor(aperture, 360, 3600);
    const {gains, peak} = patternOf(weights, grid, upright ? [0] : angles, upright ? angles : [0]);
    const outline = gains.flat().map((gain, step) => (
        polar(angles[step], heightOf(gain, grid)).map((part) => part.toFixed(1))));
    const picture = halfCircle();
    picture.append(svg("path", {class: "lobe", d: `M0 0L${outline.join("L")}Z`}));
    return {picture, peak, where: peak && degrees(peak.azimuth + peak.elevation)};
}

/** @param {number} height */
function heat(height) {
    const place = height * (HEAT.length - 1), low = Math.min(Math.floor(place), HEAT.length - 2);
    return [...HEAT[low].map((part, at) => part + (place - low) * (HEAT[low + 1][at] - part)), 255];
}

/**
 * @param {Vector} weights
 * @param {Grid} grid
 */
function drawPlane(weights, grid) {
    const azimuths = anglesFor(grid.columns * grid.column_spacing, 90, 360).reverse();
    const elevations = anglesFor(grid.rows * grid.row_spacing, 90, 360).reverse();
    const {gains, peak} = patternOf(weights, grid, azimuths, elevations);
    const picture = raster(azimuths.length, elevations.length,
        (x, y) => heat(heightOf(gains[y][x], grid)));
    return {picture, peak,
        where: peak && `az ${degrees(peak.azimuth)}, el ${degrees(peak.elevation)}`};
}

/**
 * @param {Grid} grid
 * @param {boolean} isLine
 */
function explain({rows, columns, column_spacing, row_spacing, top}, isLine) {
    const most = `${number(top, 1)} dB over one antenna`;
    return isLine ?
        `For a line of ${rows * columns} isotropic antennas ` +
        `${rows > 1 ? row_spacing : column_spacing} wavelengths apart, as the daemon's geometry ` +
        `says. The rim is ${most}, and each ring 10 dB less. ` +
        `Positive angles lean towards antenna 0.` :
        `For ${rows} rows of ${columns} isotropic antennas, ${row_spacing} by ${column_spacing} ` +
        `wavelengths apart. Azimuth runs from +90° on the left to −90°, elevation from +90° at ` +
        `the top; antenna 0 is top left. Yellow is ${most}, and dark blue ${RANGE_DB} dB less.`;
}

/**
 * Draws out of sight, with pauses for the rest of the page, since a large array takes seconds.
 * Returns a function that shows the drawing.
 * @param {import("./types.js").Beams} beams
 * @param {import("./types.js").Geometry} geometry
 */
export async function drawPatterns(beams, geometry) {
    const driven = new Array(beams.chains).fill(0);
    beams.codes.forEach((code, index) => (driven[index % beams.chains] += Number(code !== null)));
    const grid = {...gridOf(geometry, beams.antennas), top: 10 * Math.log10(Math.max(...driven))};
    const isLine = grid.rows === 1 || grid.columns === 1;
    const draw = isLine ? drawLine : drawPlane;
    /** @type {HTMLElement[]} */
    const figures = [];
    for (let chain = 0, resumed = performance.now(); chain < beams.chains; chain++) {
        const {picture, peak, where} = draw(weightsOf(beams, chain), grid);
        picture.setAttribute("aria-label", `The beam of chain ${chain}`);
        const words = peak ? `${number(peak.gain, 1)} dB at ${where}` : "no antenna";
        figures.push(tint(html("figure", {}, picture,
            html("figcaption", {}, chainName(chain), `: ${words}`)), chain));
        if (performance.now() - resumed < LONGEST_TASK_MS) continue;
        await new Promise((resume) => setTimeout(resume));
        resumed = performance.now();
    }
    return () => {
        byId("patterns").classList.toggle("many", beams.chains > MANY_CHAINS);
        byId("patterns").replaceChildren(...figures);
        setText("geometry", explain(grid, isLine));
    };
}
