// Small jobs of systems and of the plane.
import { outflows, patched } from "./specs.js";

/** A density wave that the flow carries along. */
export function eulerWave(patch = {}) {
  const spec = {
    equation: { type: "euler" },
    domain: [0, 2],
    initial: { rho: "2 + sin(pi*x)", v: 1, p: 1 },
    exact: { rho: "2 + sin(pi*(x - t))", v: 1, p: 1 },
    space: { elements: 8, degree: 3 },
    time: { end: 0.25, steps: 64, method: "rk4" },
  };
  return patched(spec, patch);
}

/** The same in the plane, on a mesh that differs along the two axes. */
export function planeWave(patch = {}) {
  const rho = "2 + sin(pi*(x - t) + 2*pi*(y - t/2))";
  const spec = eulerWave({
    domain: [[0, 2], [0, 1]],
    initial: { rho, v: null, vx: 1, vy: 0.5 },
    exact: { rho, v: null, vx: 1, vy: 0.5 },
    space: { elements: [6, 5] },
  });
  return patched(spec, patch);
}

export function sodTube(patch = {}) {
  const spec = {
    equation: { type: "euler" },
    domain: [0, 1],
    initial: { rho: "if(x < 0.5, 1, 0.125)", v: 0, p: "if(x < 0.5, 1, 0.1)" },
    boundary: outflows,
    exact: "riemann",
    space: { elements: 40, degree: 3 },
    time: { end: 0.2, cfl: 0.3, method: "ssprk33" },
    limiter: [{ type: "subcell" }, { type: "positivity" }],
  };
  return patched(spec, patch);
}

/** Still water over a hill. */
export function lake(patch = {}) {
  const spec = {
    equation: { type: "shallow_water", bottom: "0.5*sin(pi*x)^2" },
    domain: [0, 1],
    initial: { level: 1, v: 0 },
    space: { elements: 8, degree: 3 },
    time: { end: 0.1, cfl: 0.3 },
  };
  return patched(spec, patch);
}

/** A typed system with all of its formulas. */
export function isothermalGas(patch = {}) {
  const mass = "logmean(rho_l, rho_r)*(v_l + v_r)/2";
  const spec = {
    parameters: { c: 2 },
    definitions: { v: "m/rho" },
    equation: {
      type: "system",
      variables: ["rho", "m"],
      flux: { rho: "m", m: "m*v + c^2*rho" },
      speed: "abs(v) + c",
      entropy: "m*v/2 + c^2*rho*log(rho)",
      two_point_flux: { rho: mass, m: `${mass}*(v_l + v_r)/2 + c^2*(rho_l + rho_r)/2` },
    },
    domain: [-1, 1],
    initial: { rho: "2 + sin(pi*x)", m: "cos(pi*x)" },
    space: { elements: 8, degree: 3 },
    time: { end: 0.1, steps: 40 },
  };
  return patched(spec, patch);
}
