// Finds the settings in which runs differ, and names each run by them.
import { describeSettings, nameOf, settingsOf } from "../lib/spec.js";

/** @import {Job} from "../types.js" */

/** Its default follows from the initial energy, so it differs whenever the mesh does. */
const ENERGY_LIMIT = "time.energy_limit";

/** @param {Job[]} jobs @returns {{paths: string[], settings: Map<string, unknown>[]}} */
export function differencesOf(jobs) {
  const settings = jobs.map(({ spec }) => new Map(settingsOf(spec)));
  /** @param {string} path @param {Map<string, unknown>[]} among */
  const differs = (path, among = settings) => new Set(among.map((own) => JSON.stringify(own.get(path)))).size > 1;
  /**
   * Whether a setting differs only because its section's type does, as `order` between a filter and no stabiliser.
   * @param {string} path
   */
  const isImpliedByType = (path) => {
    const type = path.replace(/[^.]*$/, "type");
    return path !== type && differs(type) && !differs(path, settings.filter((own) => own.has(path)));
  };
  const differing = [...new Set(settings.flatMap((own) => [...own.keys()]))].filter((path) => differs(path));
  const informative = differing.filter((path) => path !== ENERGY_LIMIT && !isImpliedByType(path));
  return { paths: informative.length ? informative : differing, settings };
}

/**
 * Distinct labels, one for each job.
 * @param {Job[]} jobs
 * @param {boolean} byName Prefer the jobs' own names.
 */
export function labelsOf(jobs, byName) {
  const { paths, settings } = differencesOf(jobs);
  const labels = jobs.map((job, i) => {
    const own = [...settings[i]].filter(([path]) => paths.includes(path));
    return (byName && job.name) || describeSettings(own) || nameOf(job);
  });
  /** @param {string} label */
  const isShared = (label) => labels.indexOf(label) !== labels.lastIndexOf(label);
  return labels.map((label, i) => (isShared(label) ? `${label} (run ${jobs[i].id})` : label));
}
