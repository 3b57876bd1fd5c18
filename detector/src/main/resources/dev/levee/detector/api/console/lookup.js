// "Why is this client refused?"

import { askToBlock, askToLift, askToReset } from './actions.js';
import { call } from './api.js';
import { bar, button, byId, count, make, place } from './text.js';

const BLOCKABLE = /^(key:|user:|[0-9a-f]*[.:][0-9a-f.:/]+$)/i;

let latest = 0;
let current;

const isUsed = (line) => line.used > 0 || line.wait_seconds > 0;

function limitRow(line) {
  const used = bar(line.amount ? line.used / line.amount : 1);
  used.classList.toggle('full', line.wait_seconds > 0);
  const traits = [line.terms, `per ${line.per}`, line.shared && 'shared', line.shadow && 'shadow'];
  return make('div.limit',
    make('div.split', make('span', line.limit), make('b', `${count(line.used)} of ${count(line.amount)}`)),
    make('p.faint', traits.filter(Boolean).join(' · ')),
    used);
}

function actions(asked, report) {
  const row = make('div.actions.operator');
  if (report.block) {
    row.append(button('button', `Unblock ${report.block.target}`, () => askToLift(report.block)));
  } else if (BLOCKABLE.test(report.client)) {
    row.append(button('button', 'Block', () => askToBlock(asked.includes('/') ? asked : report.client)));
  }
  if (report.limits.some((line) => !line.shared && isUsed(line))) {
    row.append(button('button', 'Reset usage', () => askToReset(asked, report.client)));
  }
  return row;
}

function verdict({ client, refused, blocks_within: within }) {
  if (refused) return `${client} is refused`;
  if (!within) return `No block or limit holds ${client} back`;
  return within.length ? `Part of ${client} is blocked` : `No block covers any of ${client}`;
}

function answer(asked, report) {
  return [
    make(report.refused || report.blocks_within?.length ? 'div.verdict.refused' : 'div.verdict',
      make('h3', verdict(report), place(report)),
      ...report.reasons.map((reason) => make('p', reason))),
    ...report.notes.map((note) => make('p.note', note)),
    ...report.limits.filter(isUsed).map(limitRow),
    actions(asked, report),
  ];
}

async function showAnswer(client) {
  const turn = ++latest;
  const shown = await call('GET', 'usage', { client })
    .then((report) => answer(client, report), (error) => [make('p.error', error.message)]);
  if (turn === latest) byId('answer').replaceChildren(...shown);
}

export function lookUp(client) {
  current = byId('client').value = client;
  byId('lookup').scrollIntoView({ block: 'nearest' });
  return showAnswer(client);
}

addEventListener('changed', () => current && showAnswer(current));
byId('lookup').addEventListener('submit', (event) => {
  event.preventDefault();
  lookUp(byId('client').value.trim());
});
