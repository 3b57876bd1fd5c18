// Requests a second as stacked bars, with a mark for each attack.

import { clockTime, count, plain, span } from './text.js';

const MARGIN = { left: 44, right: 4, top: 20, bottom: 20 };
const LABEL_PIXELS_A_LETTER = 6.5;
const MAX_BARS = 120;
const TICK_PIXELS = 110;
const TICK_SECONDS = [15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200];

function shape(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

/** The first round number at or above the peak whose half is whole. */
function ceiling(peak) {
  const power = 10 ** Math.floor(Math.log10(Math.max(peak, 10)));
  return [1, 2, 3, 4, 6, 8, 10].map((step) => step * power).find((top) => top >= peak);
}

/** Joins periods of the given seconds into at most MAX_BARS bars, which start at round times. */
function toBars(periods, periodSeconds) {
  const length = Math.ceil(periods.length / MAX_BARS) * periodSeconds;
  const bars = new Map();
  for (const { time, allowed, refused, seconds = periodSeconds } of periods) {
    const start = Math.floor(Date.parse(time) / 1000 / length) * length;
    const bar = bars.get(start) ?? { start, seconds: 0, allowed: 0, refused: 0 };
    bars.set(start, { start, seconds: bar.seconds + seconds, allowed: bar.allowed + allowed, refused: bar.refused + refused });
  }
  return { length, bars: [...bars.values()] };
}

export function drawChart(svg, traffic, attacks) {
  const { length, bars } = traffic.minutes ? toBars(traffic.minutes, 60) : toBars(traffic.seconds, 1);
  const { width, height } = svg.getBoundingClientRect();
  const top = ceiling(Math.max(...bars.map((bar) => (bar.allowed + bar.refused) / bar.seconds)));
  const first = bars[0].start;
  const end = bars.at(-1).start + length;
  const pixelsASecond = (width - MARGIN.left - MARGIN.right) / (end - first);
  const x = (second) => MARGIN.left + (second - first) * pixelsASecond;
  const label = (second) => clockTime(second * 1000).slice(0, traffic.minutes ? 5 : 8);
  const y = (value) => MARGIN.top + (1 - value / top) * (height - MARGIN.top - MARGIN.bottom);
  const shapes = [];

  for (const value of [0, top / 2, top]) {
    shapes.push(
      shape('line', { class: 'grid', x1: MARGIN.left, x2: width, y1: y(value), y2: y(value) }),
      shape('text', { x: MARGIN.left - 8, y: y(value) + 4, 'text-anchor': 'end' },
        value.toLocaleString('en', { notation: 'compact' })));
  }

  for (const { start, seconds, allowed, refused } of bars) {
    const part = (name, from, to) => shape('rect', {
      class: name, x: x(start), width: length * pixelsASecond * 0.8, y: y(to / seconds), height: y(from / seconds) - y(to / seconds),
    });
    shapes.push(shape('g', {},
      shape('title', {}, `${label(start)}: ${count(allowed)} allowed, ${count(refused)} refused in ${span(seconds)}`),
      part('allowed', 0, allowed),
      part('refused', allowed, allowed + refused)));
  }

  const tick = TICK_SECONDS.find((seconds) => seconds * pixelsASecond >= TICK_PIXELS) ?? TICK_SECONDS.at(-1);
  for (let at = Math.ceil(first / tick) * tick; at < end && x(at) < width - 30; at += tick) {
    shapes.push(shape('text', { x: x(at), y: height - 3, 'text-anchor': 'middle' }, label(at)));
  }

  // From the right, so that where labels would overlap the newer one is kept.
  let free = width;
  for (const attack of attacks) {
    const at = x(Date.parse(attack.time) / 1000);
    if (at < MARGIN.left || at > width) continue;
    const mark = shape('g', { class: 'mark' }, shape('line', { x1: at, x2: at, y1: 14, y2: y(0) }));
    const labelWidth = attack.scenario.length * LABEL_PIXELS_A_LETTER;
    if (at <= free && at >= labelWidth) {
      mark.append(shape('text', { x: at, y: 10, 'text-anchor': 'end' }, plain(attack.scenario)));
      free = at - labelWidth;
    }
    shapes.push(mark);
  }
  svg.replaceChildren(...shapes);
}
