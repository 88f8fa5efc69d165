// The three plots.
import { figure } from "./axes.js";
import { counted } from "./dom.js";

const OUTLIER = 0.15; // in dz / (1 + z), as for photozsql score
const REACH = 12; // pixels from a point within which a click chooses it

const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);

function median(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function accuracy(pairs) {
  const dz = pairs.map(([known, estimated]) => (known - estimated) / (1 + known));
  const middle = median(dz);
  const sigma = 1.4826 * median(dz.map((d) => Math.abs(d - middle)));
  const outliers = (100 * dz.filter((d) => Math.abs(d) > OUTLIER).length) / dz.length;
  return `σ NMAD ${sigma.toFixed(4)}, outliers ${outliers.toFixed(2)}%`;
}

// redshiftPlot takes a pair of known and estimated redshifts for each row. A negative one is a failure's code.
export function redshiftPlot(pairs, knownName, estimatedName, onChoose) {
  const isUsable = (pair) => pair.every((z) => z >= 0 && Number.isFinite(z));
  const usable = pairs.filter(isUsable);
  if (usable.length === 0) {
    return null;
  }
  const to = 1.04 * largest(usable.flat()) || 1;
  const slope = (offset) => [0, to].map((z) => [z, z + offset * (1 + z)]);
  let chosen = null;
  const marks = (pen) => [
    pen.dots("dots", usable),
    pen.line("equal", slope(0)),
    pen.line("guide", slope(OUTLIER)),
    pen.line("guide", slope(-OUTLIER)),
    chosen ? pen.circle("chosen", chosen, 6) : "",
  ];
  const chooseNearest = (distance) => {
    const distances = pairs.map((pair) => (isUsable(pair) ? distance(pair) : Infinity));
    const least = smallest(distances);
    if (least < REACH) {
      onChoose(distances.indexOf(least));
    }
  };
  const missing = pairs.length - usable.length;
  const caption = `${counted(usable.length, "row")}: ${accuracy(usable)}${missing ? `; ${missing} more lack a redshift` : ""}`;
  const axes = { x: { name: knownName, from: 0, to }, y: { name: estimatedName, from: 0, to } };
  const { element, redraw } = figure("redshifts", "Estimated against known redshift", caption, { ...axes, height: 305, marks }, chooseNearest);
  const mark = (row) => {
    chosen = isUsable(pairs[row]) ? pairs[row] : null;
    redraw();
  };
  return { element, mark };
}

// densityOf divides each probability by its step, since a grid need not be even.
function densityOf(curve) {
  const points = curve.filter(([z, p]) => z >= 0 && p >= 0).sort(([a], [b]) => a - b);
  return points.map(([z, p], i) => {
    const near = points.slice(Math.max(i - 1, 0), i + 2);
    return [z, p / ((near.at(-1)[0] - near[0][0]) / (near.length - 1))];
  }).filter(([, density]) => Number.isFinite(density));
}

// posteriorPlot takes curves of [redshift, probability], and perhaps an interval to shade and a known redshift.
export function posteriorPlot(curves, { title, interval, known }) {
  const densities = curves.map(densityOf);
  const points = densities.flat();
  const top = 1.08 * Math.max(largest(points.map(([, p]) => p)), 0) || 1;
  const seen = densities.flatMap((curve) => {
    const peak = largest(curve.map(([, p]) => p));
    return curve.filter(([, p]) => p >= peak / 1000).map(([z]) => z);
  }).concat(known >= 0 ? [known] : points.length ? [] : [0]);
  const x = { name: "redshift", from: Math.max(smallest(seen) - 0.1, 0), to: largest(seen) + 0.1 };
  const upright = (z) => [[z, 0], [z, top]];
  const marks = (pen) => [
    interval ? pen.line("interval", [...upright(interval[0]), ...upright(interval[1]).reverse()]) : "",
    known >= 0 ? pen.line("known", upright(known)) : "",
    ...densities.map((curve, i) => pen.line(`curve n${i}`, curve)),
  ];
  const partial = curves.filter((curve) => curve.reduce((sum, [, p]) => sum + p, 0) < 0.999).length;
  const caption = [
    interval ? "The 68% interval is shaded." : "",
    known >= 0 ? `The line is the known ${known.toFixed(3)}.` : "",
    partial ? `The rows hold only part of the probability for ${counted(partial, "curve")}.` : "",
  ].join(" ").trim();
  return figure("posterior", title, caption, { x, y: { name: "p(z)", from: 0, to: top }, height: interval ? 230 : 280, marks }).element;
}

// spectrumPlot takes the rows of PhotoZSpectrum.
export function spectrumPlot(rows, poorFit) {
  const microns = (row) => row.Wavelength / 1e4;
  const bands = rows.filter((row) => row.Filter !== null);
  const template = rows.filter((row) => row.Filter === null).map((row) => [microns(row), row.ModelFlux]);
  const heights = bands.flatMap((band) => [band.Flux, band.ModelFlux]).filter(Number.isFinite);
  const x = { name: "observed wavelength (µm)", from: template[0][0], to: template.at(-1)[0] };
  const y = { name: "flux (µJy)", from: 1.2 * Math.min(smallest(heights), 0), to: 1.3 * largest(heights) };
  const marks = (pen) => [
    pen.line("template", template),
    ...bands.flatMap((band) => [
      Number.isFinite(band.ModelFlux) ? pen.circle("model", [microns(band), band.ModelFlux], 6.5) : "",
      pen.line("error-bar", [-1, 1].map((side) => [microns(band), band.Flux + side * band.FluxError])),
      pen.circle("observed", [microns(band), band.Flux], 3.5),
    ]),
  ];
  const title = `${rows[0].Template} at z = ${rows[0].Redshift.toFixed(3)}${poorFit ? " (a poor fit)" : ""}`;
  const caption = `● observed, ○ template, in ${bands.map((band) => band.Filter).join(", ")}`;
  return figure("spectrum", title, caption, { x, y, height: 230, marks }).element;
}
