// The jobs that are timed.
import { patched } from "../support/specs.js";

export const filter = { stabilization: { type: "filter" } };

export function job(type, degree, elements, steps, end) {
  const [domain, initial] = type === "advection" ? [[-1, 1], "exp(-20*x^2)"] : [[0, 2], "sin(pi*x) + 0.01"];
  const time = { end, steps, method: "euler" };
  return { equation: { type }, domain, initial, space: { elements, degree }, time, output: { samples: 1 } };
}

export const paperAdvection = job("advection", 9, 8, 20000, 4);
export const paperBurgers = job("burgers", 15, 16, 15000, 0.3);
export const figure3 = (end) => patched(paperBurgers, { time: { end, steps: Math.round(end / 2e-4) } });
