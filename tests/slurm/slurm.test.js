// The Slurm executor against real clusters. Where CI is set, not being able to start one is a failure. The suites
// mostly wait, one of them for over a minute, so each has clusters of its own and they all run side by side.
import { describe } from "node:test";
import { obstacle } from "../support/cluster.js";
import { copyTests } from "./copies.js";
import { lostNodeTests, preemptionTests, timeLimitTests } from "./interruptions.js";
import { jobTests } from "./jobs.js";
import { accountLimitTests, siteSettingTests } from "./limits.js";

const skip = !process.env.CI && obstacle && `skipped the Slurm tests: ${obstacle}`;

describe("Slurm", { skip, concurrency: true }, () => {
  describe("time limits", { concurrency: true }, timeLimitTests);
  describe("jobs", { concurrency: false }, jobTests);
  describe("preemption", { concurrency: false }, preemptionTests);
  describe("lost nodes and forgotten jobs", { concurrency: false }, lostNodeTests);
  describe("site settings", { concurrency: false }, siteSettingTests);
  describe("limits of accounts", { concurrency: false }, accountLimitTests);
  describe("copies of a database", { concurrency: false }, copyTests);
});
