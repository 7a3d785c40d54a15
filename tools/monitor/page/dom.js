// Making elements and wording numbers. Text only ever enters the page as text nodes.

/** @typedef {Object<string, string|number>} Attributes */

/** @param {string} id */
export function byId(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Leaves equal text alone, which keeps a selection and spares a screen reader.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * @template {Element} Made
 * @param {Made} element
 * @param {Attributes} attributes
 * @param {Array<Node|string>} children
 */
function fill(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
    element.append(...children);
    return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Array<Node|string>} children
 */
export function html(tag, attributes = {}, ...children) {
    return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Array<Node|string>} children
 */
export function svg(tag, attributes, ...children) {
    return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * A canvas with a pixel for each place.
 * @param {number} width
 * @param {number} height
 * @param {(x: number, y: number) => number[]} colourAt red, green, blue and opacity, to 255
 */
export function raster(width, height, colourAt) {
    const canvas = html("canvas", {width, height, role: "img"});
    const image = new ImageData(width, height);
    for (let y = 0; y < height; y++) {
        for (let x = 0; x < width; x++) image.data.set(colourAt(x, y), 4 * (y * width + x));
    }
    /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")).putImageData(image, 0, 0);
    return canvas;
}

/**
 * Gives an element its chain's colour. Steps of the golden angle keep neighbours apart.
 * @param {HTMLElement} element
 * @param {number} chain
 */
export function tint(element, chain) {
    element.style.setProperty("--chain", `hsl(${(212 + 137.5 * chain) % 360} 65% 60%)`);
    return element;
}

/** @param {number} chain */
export function chainName(chain) {
    return html("span", {}, tint(html("i", {class: "swatch"}), chain), `Chain ${chain}`);
}

/**
 * @param {?number} value
 * @param {number} decimals
 */
export function number(value, decimals = 0) {
    if (value === null) return "–";
    const text = Math.abs(value).toLocaleString(
        "en-US", {minimumFractionDigits: decimals, maximumFractionDigits: decimals});
    return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

/**
 * @param {number} count
 * @param {string} thing
 */
export function counted(count, thing) {
    return `${number(count)} ${thing}${count === 1 ? "" : "s"}`;
}

/** @param {number} seconds */
export function duration(seconds) {
    if (seconds < 120) return `${number(seconds, seconds < 10 ? 1 : 0)} s`;
    if (seconds < 7200) return `${number(seconds / 60)} min`;
    return seconds < 172800 ? `${number(seconds / 3600)} h` : `${number(seconds / 86400)} days`;
}
