// The decisions in force. The detector searches and pages them, so the browser holds one page.

import { askToLift, askToLiftAll, askToLiftSelected } from './actions.js';
import { call } from './api.js';
import { secondsBetween, show, target } from './lists.js';
import { bar, button, byId, count, make, percent, place, plain, span } from './text.js';

const PAGE = 10;
const TYPING_MILLIS = 250;

/** A list that took the detector a while is asked for less often, so it uses a tenth of a core at most. */
const REST_FACTOR = 9;

/** Decisions by target, across pages. */
const selected = new Map();

let offset = 0;
/** The query of the list on the screen, with as_of at its newest decision; and what it found. */
let shown = { query: {}, decisions: [], total: 0 };
let latest = 0;
let restUntil = 0;
let typing;

const targetKey = (decision) => `${decision.action} ${decision.target}`;

function labelled(element, label) {
  element.setAttribute('aria-label', plain(label));
  return element;
}

function select(decisions, wanted) {
  for (const decision of decisions) {
    if (wanted) selected.set(targetKey(decision), decision);
    else selected.delete(targetKey(decision));
  }
  draw();
}

function decisionRow(decision) {
  const current = () => shown.decisions.find((each) => rowKey(each) === rowKey(decision));
  const box = Object.assign(labelled(make('input'), `Select ${decision.target}`), { type: 'checkbox' });
  box.addEventListener('change', () => select([decision], box.checked));
  const scenario = button('button.scenario', decision.scenario, () => searchFor(`scenario:${decision.scenario}`));
  const row = make('tr',
    make('td.select.operator', box),
    make('td.action', decision.action === 'block'
      ? make('span.tag.block', 'Block')
      : make('span.tag.tighten', `Tighten to ${percent(decision.factor)}`)),
    make('td.subject', target(decision), place(decision)),
    make('td.cause', scenario, decision.by ? make('small', ` by ${decision.by}`) : ''),
    make('td.passes'),
    make('td.time', make('div.left')),
    make('td.end.operator', labelled(button('button.lift', 'Lift', () => askToLift(current())), `Lift ${decision.target}`)));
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

const rowKey = (each) => JSON.stringify([each.action, each.target, each.scenario, each.factor, each.until, each.passable]);

function draw() {
  const { query, decisions, total, from } = shown;
  show(byId('decisions'), decisions, rowKey, decisionRow, (row, each) => {
    row.querySelector('input').checked = selected.has(targetKey(each));
    row.querySelector('.passes').replaceChildren(passes(each));
    row.querySelector('.left').replaceChildren(
      make('span', span(each.seconds_left)), bar(each.seconds_left / secondsBetween(each.since, each.until)));
  });
  byId('no-decisions').textContent =
    query.search ? 'No decision matches this search.' : 'Nobody is blocked, and no tier is tightened.';
  byId('select-page').checked = decisions.length > 0 && decisions.every((each) => selected.has(targetKey(each)));
  byId('decisions-count').textContent =
    total > PAGE ? `${count(from + 1)}–${count(from + decisions.length)} of ${count(total)}` : '';
  byId('pages').hidden = total <= PAGE;
  byId('first').disabled = byId('previous').disabled = from === 0;
  byId('last').disabled = byId('next').disabled = from + PAGE >= total;
  Object.assign(byId('lift-selected'), { hidden: selected.size === 0, textContent: `Lift ${count(selected.size)} selected` });
  Object.assign(byId('lift-all'), {
    hidden: total < 2 || selected.size > 0,
    textContent: `Lift all ${count(total)}${query.search ? ' found' : ''}`,
  });
}

const lastPage = (total) => Math.max(0, Math.ceil(total / PAGE) - 1) * PAGE;

async function load() {
  const turn = ++latest;
  const search = byId('search').value.trim();
  // Later pages leave out what was decided since the first, so that an attack does not shift them.
  const query = offset > 0 ? shown.query : { ...(search && { search }) };
  const started = Date.now();
  restUntil = Infinity;
  const answer = await call('GET', 'decisions', { ...query, offset, limit: PAGE }).catch((error) => ({ error }));
  if (turn !== latest) return;
  restUntil = answer.error ? 0 : Date.now() + (Date.now() - started) * REST_FACTOR;
  Object.assign(byId('search-error'), { textContent: plain(answer.error?.message ?? ''), hidden: !answer.error });
  if (answer.error) return;
  if (offset > lastPage(answer.total)) return turnTo(lastPage(answer.total));
  shown = { ...answer, from: offset, query: { as_of: answer.decisions[0]?.since, ...query } };
  draw();
}

function turnTo(wanted) {
  offset = Math.max(0, wanted);
  return load();
}

function searchFor(text) {
  clearTimeout(typing);
  byId('search').value = text;
  selected.clear();
  return turnTo(0);
}

/** The periodic refresh. It holds the rows still while the operator is choosing among them. */
export function refreshDecisions() {
  if (Date.now() >= restUntil && selected.size === 0) load();
}

byId('search').addEventListener('input', () => {
  clearTimeout(typing);
  typing = setTimeout(() => searchFor(byId('search').value), TYPING_MILLIS);
});
byId('first').addEventListener('click', () => turnTo(0));
byId('previous').addEventListener('click', () => turnTo(offset - PAGE));
byId('next').addEventListener('click', () => turnTo(offset + PAGE));
byId('last').addEventListener('click', () => turnTo(lastPage(shown.total)));
byId('select-page').addEventListener('change', (event) => select(shown.decisions, event.target.checked));
byId('lift-all').addEventListener('click', () => askToLiftAll(shown.query, shown.total));
byId('lift-selected').addEventListener('click', () =>
  askToLiftSelected([...selected.values()], (lifted) => select([lifted], false)));
addEventListener('changed', load);
