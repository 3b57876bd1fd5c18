// The three lists: decisions, attacks and the most limited clients.

import { call } from './api.js';
import { lookUp } from './lookup.js';
import { bar, button, byId, clockTime, count, make, percent, place, plain, span, toast } from './text.js';

const DAY_MILLIS = 86_400_000;
const HOLD_MILLIS = 3000;

/**
 * Shows the items, keeping the rows that are already there, so that a refresh takes neither the
 * focus nor a selection away.
 */
function show(list, items, keyOf, build, update = () => {}) {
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

const target = (item) =>
  item.action === 'block' ? clientLink(item.target) : make('span.target', `tier ${item.target}`);

const seconds = (from, to) => Math.round((Date.parse(to) - Date.parse(from)) / 1000);

async function lift({ action, target: name }) {
  const answer = await call('DELETE', 'decisions', { action, target: name, reason: 'Lifted in the console' });
  const wider = answer.still_blocked_by;
  toast(`Lifted ${name}.${wider ? ` It is still blocked, with all of ${wider.target}.` : ''}`);
}

function decisionRow(decision) {
  const lifter = button('button.lift', 'Lift', () => lift(decision));
  lifter.setAttribute('aria-label', `Lift ${plain(decision.target)}`);
  const row = make('tr',
    make('td', decision.action === 'block'
      ? make('span.tag.block', 'Block')
      : make('span.tag.tighten', `Tighten to ${percent(decision.factor)}`)),
    make('td', target(decision), place(decision)),
    make('td', decision.scenario),
    make('td.passes'),
    make('td', make('div.left')),
    make('td', lifter));
  row.title = plain(decision.reason);
  return row;
}

function passes({ action, passable, challenges, many_passed: many }) {
  if (action !== 'block') return '';
  if (!passable) return make('span.faint', 'Cannot pass');
  const label = make(many ? 'span.tag.tighten' : 'span.faint',
    challenges.passed ? `${count(challenges.passed)} passed${many ? ': wrong block?' : ''}` : 'Can pass');
  label.title = Object.entries(challenges).map(([step, number]) => `${count(number)} ${step}`).join(', ');
  return label;
}

// Rows hold still while the operator aims at one, or the wrong decision could be lifted.
let heldUntil = 0;
byId('decisions').addEventListener('pointermove', () => (heldUntil = Date.now() + HOLD_MILLIS));
byId('decisions').addEventListener('click', () => (heldUntil = 0));

export function showDecisions({ decisions, total }) {
  if (byId('decisions').querySelector('.lift:hover:not(:disabled)') && Date.now() < heldUntil) return;
  byId('decisions-count').textContent =
    total > decisions.length ? `the newest ${decisions.length} of ${count(total)}` : '';
  show(byId('decisions'), decisions,
    (each) => JSON.stringify([each.action, each.target, each.scenario, each.factor, each.until, each.passable]),
    decisionRow,
    (row, each) => {
      row.querySelector('.passes').replaceChildren(passes(each));
      row.querySelector('.left').replaceChildren(
        make('span', span(each.seconds_left)), bar(each.seconds_left / seconds(each.since, each.until)));
    });
}

function outcome(record) {
  if (record.kind === 'lift') return make('span.tag.lift', 'Lifted');
  if (!record.enforced) return make('span.tag', record.evidence.capped ? 'Held back' : 'Only observed');
  const length = span(seconds(record.time, record.until));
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
    make('span', make('b', record.kind === 'attack' ? record.scenario : 'operator'), target(record), place(record)),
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
