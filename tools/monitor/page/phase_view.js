// Which chain drives which antenna, and at what phase.

import {byId, chainName, html, number, raster, setText, tint} from "./dom.js";
import {DEGREE, gridOf, weightsOf} from "./pattern.js";

/** @typedef {import("./types.js").Beams} Beams */

const HINT = "Grey is not connected. Point at an element for its code.";

/**
 * A wheel of colours of about one brightness, since phase has no ends.
 * @param {number} phase in degrees
 */
function colourOf(phase) {
    return [0, 120, 240].map((shift) => Math.round(150 + 100 * Math.cos((phase - shift) * DEGREE)));
}

/**
 * Degrees for each antenna; null where it is not connected.
 * @param {Beams} beams
 * @param {number} chain
 */
function phasesOf(beams, chain) {
    const {re, im} = weightsOf(beams, chain);
    return Array.from(re, (real, antenna) => (beams.codes[antenna * beams.chains + chain] === null ?
        null : (Math.atan2(im[antenna], real) / DEGREE + 360) % 360));
}

/**
 * @param {Beams} beams
 * @param {number} antenna
 * @param {number} chain
 * @param {?number} phase
 */
function describe(beams, antenna, chain, phase) {
    if (phase === null) return `Antenna ${antenna} is not connected to chain ${chain}`;
    const code = beams.codes[antenna * beams.chains + chain];
    return `Antenna ${antenna}, chain ${chain}: code ${code} of ${beams.phase_states}, ` +
        `${number(phase)}°`;
}

/**
 * The antennas as they stand, each with its chain's number and a notch at its phase.
 * @param {Beams} beams
 * @param {Array<Array<?number>>} phases
 * @param {import("./pattern.js").Grid} grid
 */
function drawFace(beams, phases, grid) {
    const face = html("div", {class: "face"});
    if (grid.rows > 1 && grid.columns > 1) face.style.setProperty("--columns", `${grid.columns}`);
    for (let place = 0; place < beams.antennas; place++) {
        const antenna = Math.floor(place / grid.columns) * grid.rowStride +
            place % grid.columns * grid.columnStride;
        const chain = phases.findIndex((ofChain) => ofChain[antenna] !== null);
        if (chain < 0) {
            face.append(html("div", {title: `Antenna ${antenna} is not connected`}));
            continue;
        }
        const phase = phases[chain][antenna];
        const element = html("div", {title: describe(beams, antenna, chain, phase)}, String(chain),
            html("i"));
        element.style.setProperty("--phase", `${phase}deg`);
        face.append(tint(element, chain));
    }
    return [face, html("small", {},
        "Each antenna with its chain's number, and a notch at its phase. Antenna 0 is top left.")];
}

/**
 * @param {Beams} beams
 * @param {Array<?number>} phases
 * @param {number} chain
 */
function drawStrip(beams, phases, chain) {
    const strip = raster(beams.antennas, 1, (antenna) => {
        const phase = phases[antenna];
        return phase === null ? [0, 0, 0, 0] : [...colourOf(phase), 255];
    });
    strip.setAttribute("aria-label", `The phases of chain ${chain}`);
    strip.onpointermove = strip.onpointerdown = ({offsetX}) => {
        const place = Math.floor(beams.antennas * offsetX / strip.clientWidth);
        const antenna = Math.min(Math.max(place, 0), beams.antennas - 1);
        setText("phase-readout", describe(beams, antenna, chain, phases[antenna]));
    };
    return [chainName(chain), strip];
}

/**
 * @param {Beams} beams
 * @param {import("./types.js").Stats} stats
 */
export function showPhases(beams, {connection, geometry}) {
    const phases = Array.from({length: beams.chains}, (_, chain) => phasesOf(beams, chain));
    const grid = gridOf(geometry, beams.antennas);
    byId("subarrays").replaceChildren(
        ...(connection === "full" ? [] : drawFace(beams, phases, grid)));
    byId("phases").replaceChildren(
        ...phases.flatMap((ofChain, chain) => drawStrip(beams, ofChain, chain)),
        html("div", {class: "ends"}, html("span", {}, "Antenna 0"),
            html("span", {}, String(beams.antennas - 1))));
    const stops = Array.from({length: 13}, (_, step) => `rgb(${colourOf(30 * step)})`);
    byId("phase-scale").style.background = `linear-gradient(to right, ${stops})`;
    if (!byId("phases").matches(":hover")) setText("phase-readout", HINT);
}
