// Requests a second as stacked bars, with a mark for each attack.

import { clockTime, count, plain } from './text.js';

const MARGIN = { left: 44, right: 4, top: 20, bottom: 20 };
const LABEL_PIXELS_A_LETTER = 6.5;
const TICKS = 4;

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

export function drawChart(svg, seconds, attacks) {
  const { width, height } = svg.getBoundingClientRect();
  const top = ceiling(Math.max(...seconds.map((second) => second.allowed + second.refused)));
  const step = (width - MARGIN.left - MARGIN.right) / seconds.length;
  const start = Date.parse(seconds[0].time);
  const x = (time) => MARGIN.left + ((Date.parse(time) - start) / 1000) * step;
  const y = (value) => MARGIN.top + (1 - value / top) * (height - MARGIN.top - MARGIN.bottom);
  const shapes = [];

  for (const value of [0, top / 2, top]) {
    shapes.push(
      shape('line', { class: 'grid', x1: MARGIN.left, x2: width, y1: y(value), y2: y(value) }),
      shape('text', { x: MARGIN.left - 8, y: y(value) + 4, 'text-anchor': 'end' },
        value.toLocaleString('en', { notation: 'compact' })));
  }

  for (const { time, allowed, refused } of seconds) {
    const part = (name, from, to) => shape('rect', {
      class: name, x: x(time), width: step * 0.8, y: y(to), height: y(from) - y(to),
    });
    shapes.push(shape('g', {},
      shape('title', {}, `${clockTime(time)}: ${count(allowed)} allowed, ${count(refused)} refused`),
      part('allowed', 0, allowed),
      part('refused', allowed, allowed + refused)));
    if ((Date.parse(time) / 1000) % (seconds.length / TICKS) === 0 && x(time) < width - 30) {
      shapes.push(shape('text', { x: x(time), y: height - 3, 'text-anchor': 'middle' }, clockTime(time)));
    }
  }

  // From the right, so that where labels would overlap the newer one is kept.
  let free = width;
  for (const attack of attacks.filter((each) => each.kind === 'attack')) {
    const at = x(attack.time);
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
