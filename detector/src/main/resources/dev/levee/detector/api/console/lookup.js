// "Why is this client refused?"

import { call } from './api.js';
import { bar, button, byId, count, make, place, toast } from './text.js';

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
  const action = (label, done, ...request) => button('button', label, async () => {
    await call(...request);
    toast(done);
  });
  const row = make('div.actions');
  if (report.block) {
    const { target } = report.block;
    row.append(action(`Unblock ${target}`, `Lifted ${target}.`,
      'DELETE', 'decisions', { target, reason: 'Lifted in the console' }));
  } else if (BLOCKABLE.test(report.client)) {
    const target = asked.includes('/') ? asked : report.client;
    row.append(action('Block for 1h', `Blocked ${target}.`,
      'POST', 'decisions', {}, { target, for: '1h', reason: 'Blocked in the console' }));
  }
  if (report.limits.some((line) => !line.shared && isUsed(line))) {
    row.append(action('Reset usage', `Reset the usage of ${report.client}.`, 'DELETE', 'usage', { client: asked }));
  }
  return row;
}

function answer(asked, report) {
  return [
    make(report.refused ? 'div.verdict.refused' : 'div.verdict',
      make('h3', report.refused ? `${report.client} is refused` : `No block or limit holds ${report.client} back`, place(report)),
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
