// The gain of a chain's beam over angle, for isotropic antennas on a grid:
//
//   gain(u, v) = |sum F[row][column] exp(-j 2 pi (column dx u + row dy v))|^2 / sum |F|^2
//
// where u = sin(azimuth) cos(elevation) and v = sin(elevation). So both angles are positive
// towards antenna 0, as the simulator's are.

/** @typedef {import("./types.js").Beams} Beams */
/** @typedef {import("./types.js").Geometry} Geometry */
/** @typedef {{re: Float64Array, im: Float64Array}} Vector */
/** @typedef {{gain: number, azimuth: number, elevation: number}} Peak */

export const DEGREE = Math.PI / 180;

/** @param {number} length */
function zeros(length) {
    return {re: new Float64Array(length), im: new Float64Array(length)};
}

/**
 * One column of F; 0 where an antenna is not connected.
 * @param {Beams} beams
 * @param {number} chain
 */
export function weightsOf({antennas, chains, codes, matrix, phase_states}, chain) {
    const weights = zeros(antennas);
    for (let antenna = 0; antenna < antennas; antenna++) {
        const index = antenna * chains + chain, code = codes[index];
        if (code === null) continue;
        const phase = 2 * Math.PI * code / phase_states;
        weights.re[antenna] = matrix ? matrix[2 * index] : Math.cos(phase);
        weights.im[antenna] = matrix ? matrix[2 * index + 1] : Math.sin(phase);
    }
    return weights;
}

/**
 * @param {Geometry} geometry
 * @param {number} antennas
 */
export function gridOf({rows, numbering, column_spacing, row_spacing}, antennas) {
    const columns = antennas / rows, byRows = numbering === "rows";
    return {rows, columns, column_spacing, row_spacing,
        rowStride: byRows ? columns : 1, columnStride: byRows ? 1 : rows};
}

/** @typedef {ReturnType<typeof gridOf>} Grid */

/**
 * The sum of `count` entries, each turned back by `cycles` more than the last (Horner's rule).
 * @param {Vector} vector
 * @param {number} first
 * @param {number} stride
 * @param {number} count
 * @param {number} cycles
 */
function steeredSum(vector, first, stride, count, cycles) {
    const cos = Math.cos(2 * Math.PI * cycles), sin = -Math.sin(2 * Math.PI * cycles);
    let re = 0, im = 0;
    for (let index = first + (count - 1) * stride; index >= first; index -= stride) {
        const turned = re * cos - im * sin;
        im = re * sin + im * cos + vector.im[index];
        re = turned + vector.re[index];
    }
    return [re, im];
}

/**
 * Degrees from -90 to 90, close enough for three to fall within the narrowest main lobe.
 * @param {number} aperture in wavelengths
 * @param {number} least steps
 * @param {number} most steps
 */
export function anglesFor(aperture, least, most) {
    const steps = Math.min(least * Math.ceil(1.5 * Math.PI * aperture / least), most);
    return Array.from({length: steps + 1}, (_, step) => 180 * step / steps - 90);
}

/**
 * gains[elevation][azimuth] in dB over one antenna, and the highest of them. Of grating lobes, the
 * one nearest broadside counts as the highest.
 * @param {Vector} weights
 * @param {Grid} grid
 * @param {number[]} azimuths
 * @param {number[]} elevations
 */
export function patternOf(weights, grid, azimuths, elevations) {
    const power = weights.re.reduce((sum, re, index) => sum + re ** 2 + weights.im[index] ** 2, 0);
    const line = zeros(grid.columns);
    /** @type {?Peak} */
    let peak = null;
    let best = -Infinity;
    const gains = elevations.map((elevation) => {
        const down = grid.row_spacing * Math.sin(elevation * DEGREE);
        const across = grid.column_spacing * Math.cos(elevation * DEGREE);
        for (let column = 0; column < grid.columns; column++) {
            [line.re[column], line.im[column]] =
                steeredSum(weights, column * grid.columnStride, grid.rowStride, grid.rows, down);
        }
        return azimuths.map((azimuth) => {
            const cycles = across * Math.sin(azimuth * DEGREE);
            const [re, im] = steeredSum(line, 0, 1, grid.columns, cycles);
            const gain = power > 0 ? 10 * Math.log10((re * re + im * im) / power) : -Infinity;
            const merit = gain - 1e-3 * (Math.abs(azimuth) + Math.abs(elevation));
            if (merit > best) [best, peak] = [merit, {gain, azimuth, elevation}];
            return gain;
        });
    });
    return {gains, peak: /** @type {?Peak} */ (peak)};
}
