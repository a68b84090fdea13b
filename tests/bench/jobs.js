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

const line = { rho: "1 + 0.5*sin(pi*x)", v: "0.3 + 0.1*sin(pi*x)", p: "1 + 0.2*cos(pi*x)" };
const plane = {
  rho: "1 + 0.5*sin(pi*x)*cos(pi*y)",
  vx: "0.3 + 0.1*sin(pi*(x - y))",
  vy: "-0.2 + 0.1*sin(pi*x)",
  p: "1 + 0.2*cos(pi*(x + y))",
};

/** The smooth flow of baseline_euler.c, with `side` elements along each axis. */
export function gasFlow(axes, degree, side, steps, form) {
  const alongEach = (value) => (axes === 2 ? [value, value] : value);
  return {
    equation: { type: "euler" },
    domain: alongEach([-1, 1]),
    initial: axes === 2 ? plane : line,
    space: { elements: alongEach(side), degree, basis: "lobatto", flux: "llf", form },
    time: { end: Math.min(0.2, (0.2 * steps) / (side * (degree + 1))), steps, method: "ck54" },
    output: { samples: 1 },
  };
}
