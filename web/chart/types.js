// What a chart is given to draw. Never loaded at run time.

/** @typedef {[number, number]} Range */
/** @typedef {{x?: Range, y?: Range}} Zoom The ranges that the reader chose; the others fit the data. */
/** @typedef {{columns: string[], rows: (number | null)[][]}} Table */

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {number[]} x Never decreasing; a repeated value draws a jump.
 * @property {number[]} y NaN leaves a gap.
 * @property {number | "reference"} pen Picks its colour and dashes from the palette.
 * @property {boolean} [solid] Is drawn without dashes.
 * @property {boolean} [marked] Has a dot at each point.
 * @property {boolean} [startsHidden] Is hidden until the reader asks for it in the legend.
 * @property {boolean} [diverged] May leave the frame, so that the other series stay readable.
 */

/**
 * @typedef {object} Dimension
 * @property {string} label
 * @property {boolean} [log]
 * @property {Range} [range] What to show before any zoom, in place of the data's own range.
 * @property {number[]} [ticks]
 */

/**
 * @typedef {object} Raster
 * @property {HTMLCanvasElement} canvas
 * @property {Range} x
 * @property {Range} y
 * @property {Range} values The ends of the colour scale.
 * @property {() => Table} table
 */

/**
 * @typedef {object} Plot
 * @property {Dimension} x
 * @property {Dimension} y
 * @property {Series[]} series
 * @property {number[]} [edges] Positions of vertical rules, which replace the vertical grid.
 * @property {Raster} [raster]
 * @property {string} [caption] Joins the title, as in "t = 4".
 */

export {};
