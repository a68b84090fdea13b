// What users' own problems cost per right-hand side, over a built-in equation on the same grid.
import { patched } from "../support/specs.js";
import { gasFlow } from "./jobs.js";
import { bestOf, geometricMean, nanoseconds, printTable } from "./measure.js";

const burgers = {
  equation: { type: "burgers" },
  domain: [0, 2],
  initial: "0.5 + 0.4*sin(pi*x)",
  space: { elements: 2048, degree: 3, basis: "lobatto" },
  time: { end: 0.01, steps: 600 },
  output: { samples: 1 },
};
const flux = (text) => ({ equation: { type: "scalar", flux: text } });
const buckley = flux("u^2/(u^2 + 0.5*(1 - u)^2)");
const subcell = { limiter: { type: "subcell" } };
const edges = Array.from({ length: 2049 }, (_, k) => (k * (k + 8192)) / (1024 * 10240));
const inflow = { left: { type: "dirichlet", value: "0.5 - t" }, right: { type: "outflow" } };

const usual = [
  ["`subcell`", subcell],
  ["the source `-0.1*u`", { source: "-0.1*u" }],
  ["the source `sin(pi*(x - t))`", { source: "sin(pi*(x - t))" }],
  ["a graded mesh", { space: { elements: null, edges } }],
  ["the flux `u^2/2`", flux("u^2/2")],
  ["traffic, with an inflow", { ...flux("u*(1 - u)"), boundary: inflow }],
  ["the flux `(2 + sin(pi*x))*u`", flux("(2 + sin(pi*x))*u")],
  ["Buckley-Leverett", buckley],
  ["Buckley-Leverett, `subcell`", { ...buckley, ...subcell }],
];
const further = [
  ["the flux `-u*log(u)`", flux("-u*log(u)")],
  ["the flux `u^1.5`", flux("u^1.5")],
  ["the flux `min(u, 0.6*(1 - u))`", flux("min(u, 0.6*(1 - u))")],
  ["the flux `(2 + sin(pi*(x - t)))*u`", flux("(2 + sin(pi*(x - t)))*u")],
  ["Buckley-Leverett, `godunov`", { ...buckley, space: { flux: "godunov" } }],
  ["Buckley-Leverett, `gauss`", { ...buckley, space: { basis: "gauss" } }],
  ["Buckley-Leverett, `legendre`", { ...buckley, space: { basis: "legendre" } }],
  ["Buckley-Leverett, `split`", { ...buckley, space: { form: "split" } }],
  ["`implicit_euler`", { time: { method: "implicit_euler", steps: 40 } }],
];

async function compare([label, patch], base = burgers) {
  const [plain, own] = await bestOf(7, [base, patched(base, patch)].map((spec) => nanoseconds(spec)));
  return [label, own, own / plain];
}

const mass = "logmean(rho_l, rho_r)*(v_l + v_r)/2";
const typedEuler = {
  equation: {
    type: "system",
    variables: ["rho", "m", "E"],
    flux: { rho: "m", m: "m*v + p", E: "(E + p)*v" },
    speed: "abs(v) + sqrt(1.4*p/rho)",
    entropy: "-rho*(log(p) - 1.4*log(rho))/0.4",
    two_point_flux: {
      rho: mass,
      m: `${mass}*(v_l + v_r)/2 + (p_l + p_r)/2`,
      E: `${mass}*(v_l*v_r/2 + 2.5/logmean(rho_l/p_l, rho_r/p_r)) + (p_l*v_r + p_r*v_l)/2`,
    },
  },
  definitions: { v: "m/rho", p: "0.4*(E - m*v/2)" },
  initial: { rho: "1 + 0.5*sin(pi*x)", v: null, p: null, m: 0.3, E: "2.5 + 0.5*cos(pi*x)" },
};

const rows = [];
for (const row of usual) rows.push(await compare(row));
rows.push(["**geometric mean**", NaN, geometricMean(rows.map((row) => row[2]))]);
for (const row of further) rows.push(await compare(row));
for (const [degree, elements] of [[3, 4096], [7, 1024]]) {
  for (const form of ["divergence", "split"]) {
    const label = `Euler typed out, p = ${degree}, ${form}`;
    rows.push(await compare([label, typedEuler], gasFlow(1, degree, elements, 80, form)));
  }
}
printTable(
  ["a problem of one's own", "ns", "over the built-in one"],
  rows.map(([label, time, ratio]) => [label, Number.isNaN(time) ? "" : time.toFixed(1), ratio.toFixed(1)]),
);
