// A figure with linear axes, drawn at the width that it is given.
import { html, note, svg } from "./dom.js";

const MARGIN = { left: 54, right: 14, top: 8, bottom: 38 };

function ticksOf({ from, to }, count) {
  const rough = (to - from) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const ticks = [];
  for (let i = Math.ceil(from / step); i * step <= to && ticks.length <= count; i++) {
    ticks.push(Number((i * step).toPrecision(6)));
  }
  return ticks;
}

function draw(plot, width, { x, y, height, marks }) {
  const inner = { width: width - MARGIN.left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom };
  const across = (value) => ((value - x.from) / (x.to - x.from)) * inner.width;
  const down = (value) => ((y.to - value) / (y.to - y.from)) * inner.height;
  const at = ([a, b]) => `${across(a).toFixed(1)} ${down(b).toFixed(1)}`;
  const pen = {
    across,
    down,
    line: (style, points) => svg("path", { class: style, d: points.length ? `M${points.map(at).join("L")}` : "" }),
    dots: (style, points) => svg("path", { class: style, d: points.map((point) => `M${at(point)}h0`).join("") }),
    circle: (style, [a, b], r) => svg("circle", { class: style, cx: across(a), cy: down(b), r }),
  };
  const xTicks = ticksOf(x, Math.max(4, inner.width / 55));
  const yTicks = ticksOf(y, 7);
  const tickMarks = [...xTicks.map((t) => `M${across(t)} ${inner.height}v-5`), ...yTicks.map((t) => `M0 ${down(t)}h5`)];
  plot.replaceChildren(svg("g", { transform: `translate(${MARGIN.left} ${MARGIN.top})` },
    svg("svg", inner, ...marks(pen)), // which clips them
    svg("rect", { class: "frame", ...inner }),
    svg("path", { class: "frame", d: tickMarks.join("") }),
    ...xTicks.map((t) => svg("text", { class: "tick", x: across(t), y: inner.height + 15 }, t)),
    ...yTicks.map((t) => svg("text", { class: "tick left", x: -5, y: down(t) + 4 }, t)),
    svg("text", { x: inner.width / 2, y: inner.height + 33 }, x.name),
    svg("text", { transform: `translate(-41 ${inner.height / 2}) rotate(-90)` }, y.name)));
  return pen;
}

// figure takes each axis as {name, from, to}, and marks as a function from a pen to elements.
// onClick is given a function that measures a point's distance from the pointer, in pixels.
export function figure(kind, title, caption, content, onClick) {
  const plot = svg("svg", { class: `plot ${kind}`, height: content.height, role: "img", "aria-label": `${title}. ${caption}` });
  let pen = null;
  const redraw = () => plot.clientWidth > 0 && (pen = draw(plot, plot.clientWidth, content));
  new ResizeObserver(redraw).observe(plot);
  plot.addEventListener("click", (event) => {
    const box = plot.getBoundingClientRect();
    onClick?.(([a, b]) => Math.hypot(box.left + MARGIN.left + pen.across(a) - event.clientX, box.top + MARGIN.top + pen.down(b) - event.clientY));
  });
  const element = html("figure", { class: "card" }, html("figcaption", {}, html("b", {}, title), note(caption)), plot);
  return { element, redraw };
}
