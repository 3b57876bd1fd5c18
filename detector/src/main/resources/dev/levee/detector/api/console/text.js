// Builds elements. Clients choose much of what is shown, so strings only ever become text nodes.

const HIDDEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const UNITS = [[86400, 'd'], [3600, 'h'], [60, 'm'], [1, 's']];

export const byId = (id) => document.getElementById(id);

/** The text with control codes and changes of direction written as escapes. */
export const plain = (text) =>
  String(text).replace(HIDDEN, (c) => `\\u${c.codePointAt(0).toString(16).padStart(4, '0')}`);

/** An element from 'tag.class.class' and its children, which are nodes or text. */
export function make(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children.map((child) => (child instanceof Node ? child : plain(child))));
  return element;
}

/** The country and network of an item's address, or nothing if they are unknown. */
export function place({ country, asn, as_name: name }) {
  const text = [country, asn && `AS${asn}`, name].filter(Boolean).join(' ');
  if (!text) return '';
  const element = make('small.place', text);
  element.title = plain(text);
  return element;
}

export function button(selector, label, action) {
  const element = Object.assign(make(selector, label), { type: 'button' });
  element.addEventListener('click', action);
  return element;
}

export function bar(share) {
  const fill = make('span');
  fill.style.width = `${Math.max(0, Math.min(1, share)) * 100}%`;
  return make('div.bar', fill);
}

let toastTimer;

export function toast(message) {
  Object.assign(byId('toast'), { textContent: plain(message), hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId('toast').hidden = true), 6000);
}

export const count = (number) => number.toLocaleString('en', { maximumFractionDigits: 1 });

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

export const percent = (factor) => `${count(factor * 100)}%`;

export const clockTime = (time) => new Date(time).toLocaleTimeString('en-GB');

/** In the two largest units, like 9m 58s. */
export function span(seconds) {
  const first = UNITS.findIndex(([size]) => seconds >= size);
  if (first < 0) return '0s';
  const [[size, unit], [nextSize, nextUnit] = []] = UNITS.slice(first);
  const rest = Math.floor((seconds % size) / nextSize);
  return `${Math.floor(seconds / size)}${unit}${rest ? ` ${rest}${nextUnit}` : ''}`;
}
