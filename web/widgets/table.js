import { h } from "../lib/dom.js";

/** @import {Child} from "../lib/dom.js" */

/**
 * @template Row
 * @typedef {{title: string, cell: (row: Row) => Child, numeric?: boolean, kind?: string}} Column
 */

/**
 * A table that scrolls sideways by itself where the window is too narrow for it.
 * @template {{id: number}} Row
 * @param {string} label
 * @param {Row[]} rows
 * @param {(Column<Row> | false)[]} candidates
 */
export function table(label, rows, candidates) {
  const columns = candidates.filter((column) => column !== false);
  /** @param {Column<Row>} column */
  const classOf = ({ numeric, kind }) => (numeric ? "numeric" : kind);
  const heads = columns.map((column) => h("th", { scope: "col", class: classOf(column) }, h("span", {}, column.title)));
  /** @param {Row} row */
  const cells = (row) => columns.map((column) => h("td", { class: classOf(column) }, column.cell(row)));
  return h("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": label },
    h("table", {},
      h("thead", {}, h("tr", {}, heads)),
      h("tbody", {}, rows.map((row) => h("tr", { "data-key": row.id }, cells(row))))));
}
