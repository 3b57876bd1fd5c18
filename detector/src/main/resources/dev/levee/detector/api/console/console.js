// Signs in, and refreshes the page once a second.

import { askToTighten } from './actions.js';
import { call, forgetToken, hasToken, setToken, takeTokenFromLink } from './api.js';
import { drawChart } from './chart.js';
import { refreshDecisions } from './decisions.js';
import { showAttacks, showClients } from './lists.js';
import { showPods } from './pods.js';
import { byId, count, make, plain } from './text.js';

const REFRESH_MILLIS = 1000;
const RATE_SECONDS = 5;

let timer;
let tiers = [];
let latest = 0;

function showSignIn(error = '') {
  byId('sign-in').hidden = false;
  byId('sign-in-error').textContent = plain(error);
  for (const id of ['console', 'sign-out', 'caller', 'banner', 'overload']) byId(id).hidden = true;
  byId('health').replaceChildren();
  byId('dialog').close();
  byId('token').focus();
}

function showBanner(text) {
  Object.assign(byId('banner'), { textContent: plain(text), hidden: !text });
}

const sentence = (text) => text.replace(/[^.]$/, '$&.');

function showStatus(status) {
  byId('sign-in').hidden = true;
  byId('console').hidden = byId('sign-out').hidden = byId('caller').hidden = false;
  const { name, role } = status.caller;
  byId('caller').textContent = plain(role === 'operator' ? name : `${name} (view only)`);
  document.body.classList.toggle('viewer', role !== 'operator');
  tiers = status.tiers;
  byId('tighten').hidden = tiers.length === 0;
  byId('service').textContent = plain(status.service);
  document.title = plain(`${status.service} · Levee`);
  byId('blocks').textContent = count(status.blocks);
  byId('tightenings').textContent = count(status.tightenings);
  const challenges = Object.entries(status.challenges);
  byId('challenges').hidden = challenges.every(([, number]) => number === 0);
  for (const [step, number] of challenges) byId(step).textContent = count(number);
  byId('health').replaceChildren(
    status.mode === 'enforce' ? make('li', 'Enforcing') : make('li.warn', 'Only observing'),
    status.detecting ? make('li', 'Detecting') : make('li.bad', 'Not detecting'),
    status.redis ? make('li', 'Redis connected') : make('li.bad', 'Redis unreachable'));
  showBanner(status.impaired ? `Protection is impaired. ${status.problems.map(sentence).join(' ')}` : '');
  byId('warnings').replaceChildren(...status.warnings.map((warning) => make('p.fault', sentence(warning))));
}

function showTraffic(traffic, attacks) {
  for (const kind of ['allowed', 'refused']) {
    const sum = traffic?.seconds.slice(-RATE_SECONDS).reduce((total, second) => total + second[kind], 0);
    const rate = sum / RATE_SECONDS;
    byId(kind).textContent = traffic ? count(rate < 10 ? rate : Math.round(rate)) : '–';
  }
  if (traffic) drawChart(byId('chart'), traffic, attacks);
  else byId('chart').replaceChildren();
}

function showOverload({ seconds, shed, shadow } = {}) {
  byId('overload').hidden = !shed && !shadow;
  byId('overload').textContent = shed
    ? `The app is overloaded: ${count(shed)} requests were shed in the last ${seconds} seconds.`
    : `The app is overloaded: shadow mode let through ${count(shadow ?? 0)} requests that did not fit in the last ${seconds} seconds.`;
}

async function load() {
  const status = await call('GET', 'status');
  const [length, unit] = byId('range').value.split(' ');
  const kind = byId('kind').value;
  return Promise.all([
    status,
    status.redis ? call('GET', 'traffic', { seconds: RATE_SECONDS, [unit]: length }).catch(() => null) : null,
    call('GET', 'attacks', { limit: 50, ...(kind && { kind }) }),
    call('GET', 'attacks', { limit: 50, kind: 'attack' }),
    call('GET', 'clients', { limit: 5 }),
  ]);
}

async function refresh() {
  clearTimeout(timer);
  const turn = ++latest;
  if (!hasToken()) return showSignIn();
  if (document.hidden) return;
  try {
    const [status, traffic, records, attacks, clients] = await load();
    if (turn !== latest) return;
    byId('console').classList.remove('stale');
    showStatus(status);
    showTraffic(traffic, attacks.attacks);
    showOverload(traffic?.overload);
    showPods(status);
    refreshDecisions();
    showAttacks(records);
    showClients(clients);
  } catch (error) {
    if (turn !== latest) return;
    if (error.status === 401 || error.status === 403) {
      forgetToken();
      return showSignIn(error.status === 401 ? 'That is not the token.' : error.message);
    }
    byId('console').classList.add('stale');
    byId('health').replaceChildren(make('li.bad', 'No answer'));
    showBanner(`${error.message} What is shown may be out of date.`);
  }
  timer = setTimeout(refresh, REFRESH_MILLIS);
}

function start() {
  takeTokenFromLink();
  refresh();
}

byId('sign-in').addEventListener('submit', (event) => {
  event.preventDefault();
  setToken(byId('token').value);
  byId('token').value = '';
  refresh();
});
byId('sign-out').addEventListener('click', () => {
  forgetToken();
  location.reload();
});
byId('range').addEventListener('change', refresh);
byId('kind').addEventListener('change', refresh);
byId('tighten').addEventListener('click', () => askToTighten(tiers));
addEventListener('changed', refresh);
addEventListener('hashchange', start);
document.addEventListener('visibilitychange', () => hasToken() && refresh());
start();
