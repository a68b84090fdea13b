// What a chart is given to draw. Never loaded at run time.

/** @typedef {[number, number]} Range */
/** @typedef {{x?: Range, y?: Range}} Zoom The ranges that the reader chose; the others fit the data. */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {{width: number, height: number}} Size In pixels. */
/** @typedef {{columns: string[], rows: (number | null)[][]}} Table */

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {number[]} x Never decreasing; a repeated value draws a jump.
 * @property {number[]} y NaN leaves a gap.
 * @property {number | "reference" | "water" | "ground" | "shading"} pen Picks its colour and dashes from the palette.
 *   Water and ground are filled below. A shading is no curve: it tints the frame wherever it is above zero.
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
 * @property {Range} [reaches] What to show at least, besides the data.
 * @property {number[]} [ticks]
 */

/**
 * @typedef {object} Grid Values at the centres of even cells, with x running fastest, from the lowest y up.
 * @property {[number, number]} points Along x and y.
 * @property {Range[]} window What the cells cover, along x and y.
 * @property {ArrayLike<number | null> & Iterable<number | null>} values
 * @property {number[]} [rowPositions] Where each row's values were taken, if not at its centre.
 */

/**
 * @typedef {object} Raster
 * @property {Grid} grid
 * @property {Dimension & {range: Range}} scale What the colours mean.
 * @property {HTMLCanvasElement} canvas A pixel for each cell.
 * @property {() => Table} [table] The numbers to save, if not the grid's.
 */

/**
 * @typedef {object} Plot
 * @property {Dimension} x
 * @property {Dimension} y
 * @property {Series[]} series
 * @property {number[]} [edges] Positions of vertical rules, which replace the vertical grid.
 * @property {Raster} [raster] A colour map, in place of series.
 * @property {Range[]} [domain] The part of the plane that the raster belongs to, and whose shape it keeps.
 * @property {string} [caption] Joins the title, as in "t = 4".
 */

export {};
