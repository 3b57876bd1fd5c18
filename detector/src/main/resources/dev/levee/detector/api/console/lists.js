// The lists of attacks and of the most limited clients, and what all lists share.

import { lookUp } from './lookup.js';
import { bar, button, byId, clockTime, count, make, percent, place, plain, span } from './text.js';

const DAY_MILLIS = 86_400_000;

/**
 * Shows the items, keeping the rows that are already there, so that a refresh takes neither the
 * focus nor a selection away.
 */
export function show(list, items, keyOf, build, update = () => {}) {
  const keys = new Set(items.map(keyOf));
  const kept = new Map();
  list.closest('.card').classList.toggle('vacant', items.length === 0);
  for (const row of [...list.children]) {
    if (keys.has(row.dataset.key)) kept.set(row.dataset.key, row);
    else row.remove();
  }
  items.forEach((item, index) => {
    const row = kept.get(keyOf(item)) ?? build(item);
    row.dataset.key = keyOf(item);
    update(row, item);
    if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
  });
}

const clientLink = (client) => button('button.client', client, () => lookUp(client));

export const target = (item) =>
  item.action === 'block' ? clientLink(item.target) : make('span.target', `tier ${item.target}`);

export const secondsBetween = (from, to) => Math.round((Date.parse(to) - Date.parse(from)) / 1000);

function outcome(record) {
  if (record.kind === 'lift') return make('span.tag.lift', 'Lifted');
  if (!record.enforced) return make('span.tag', record.evidence.capped ? 'Held back' : 'Only observed');
  const length = span(secondsBetween(record.time, record.until));
  return record.action === 'block'
    ? make('span.tag.block', `Blocked for ${length}`)
    : make('span.tag.tighten', `Tightened to ${percent(record.factor)} for ${length}`);
}

function attackRow(record) {
  const time = new Date(record.time);
  const when = make('time.faint', Date.now() - time < DAY_MILLIS
    ? clockTime(time)
    : time.toLocaleDateString('en-GB', { day: 'numeric', month: 'short' }));
  when.title = time.toString();
  return make('li', when,
    make('span', make('b', record.kind === 'attack' ? record.scenario : record.by ?? 'operator'), target(record), place(record)),
    outcome(record),
    make('p.evidence', record.reason));
}

export function showAttacks({ attacks }) {
  show(byId('attacks'), attacks, (record) => record.id, attackRow);
}

export function showClients({ clients, minutes }) {
  byId('clients-window').textContent = `refusals in the last ${minutes} minutes`;
  show(byId('clients'), clients,
    (each) => each.client,
    (each) => make('li', make('div.split', make('span', clientLink(each.client), place(each)), make('b')), make('p.faint'), bar(0)),
    (row, each) => {
      row.querySelector('b').textContent = count(each.refusals);
      row.querySelector('p').textContent =
        plain(`${each.method} ${each.path} · ${each.limit ? `limit ${each.limit}` : `filter ${each.filter}`}`);
      row.querySelector('.bar').replaceWith(bar(each.refusals / clients[0].refusals));
    });
}
