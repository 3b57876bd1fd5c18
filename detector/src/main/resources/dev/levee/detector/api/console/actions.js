// What an operator can change. Each action asks first.

import { call } from './api.js';
import { ask, choice, field, reasonField } from './dialog.js';
import { count, make, percent, plural, span } from './text.js';

const LIFTED = 'Lifted in the console';
const NAMED_TARGETS = 5;
const LIFT_EFFECT = 'A lift cannot be undone. New abuse can earn a new decision.';

const unrecorded = (recorded) => (recorded ? '' : ' Kafka has no record of this yet.');

const nameOf = ({ action, target }) => (action === 'block' ? target : `tier ${target}`);

const lengthField = () =>
  field('For how long, like 30m, 2h or 7d', 'length', make('input'), { value: '1h', required: true });

const liftTarget = ({ action, target }, reason) =>
  call('DELETE', 'decisions', { action, target, reason: reason.trim() || LIFTED });

export function askToLift(decision) {
  const { action, target, scenario, by, reason: evidence, seconds_left: left } = decision;
  ask({
    title: action === 'block' ? `Lift the block on ${target}?` : `Lift the tightening of ${target}?`,
    content: [
      make('p.quote', `${by ? `Made with the token “${by}”` : scenario}, ${span(left)} left${evidence ? `: ${evidence}` : ''}`),
      make('p', `This ends every ${action === 'block' ? 'block on this client' : 'tightening of this tier'}. ${LIFT_EFFECT}`),
      reasonField(),
    ],
    yes: 'Lift',
    async act({ reason }) {
      const { lifted, recorded, still_blocked_by: wider } = await liftTarget(decision, reason);
      return (lifted.length ? `Lifted ${nameOf(decision)}.${unrecorded(recorded)}` : `It had already ended for ${nameOf(decision)}.`)
        + (wider ? ` It is still blocked, with all of ${wider.target}.` : '');
    },
  });
}

/** Calls onLifted with each decision once it is lifted. */
export function askToLiftSelected(decisions, onLifted) {
  const more = decisions.length - NAMED_TARGETS;
  ask({
    title: `Lift the decisions on ${plural(decisions.length, 'target')}?`,
    content: [
      make('p.quote', decisions.slice(0, NAMED_TARGETS).map(nameOf).join(', '), more > 0 ? ` and ${count(more)} more` : ''),
      make('p', LIFT_EFFECT),
      reasonField(),
    ],
    yes: 'Lift',
    async act({ reason }, progress) {
      let lifted = 0;
      let recorded = true;
      for (const decision of decisions) {
        if (!progress(`Lifted ${count(lifted)} so far.`)) break;
        const answer = await liftTarget(decision, reason);
        lifted += answer.lifted.length;
        recorded &&= answer.recorded || !answer.lifted.length;
        onLifted(decision);
      }
      return `Lifted ${plural(lifted, 'decision')}.${unrecorded(recorded)}`;
    },
  });
}

/** Lifts what a search found. The query's as_of keeps out decisions made after the question. */
export function askToLiftAll(query, total) {
  ask({
    title: `Lift ${plural(total, 'decision')}?`,
    content: [
      make('p.quote', query.search
        ? `All that match “${query.search}”, on every page.`
        : 'Every block and every tightening in force, manual ones included.'),
      make('p', LIFT_EFFECT),
      reasonField(),
    ],
    yes: `Lift ${count(total)}`,
    async act({ reason }, progress) {
      const body = { ...query, all: true, reason: reason.trim() || LIFTED };
      let lifted = 0;
      let recorded = true;
      let answer = { remaining: total };
      while (answer.remaining > 0 && progress(`Lifted ${count(lifted)} of ${count(total)}.`)) {
        answer = await call('POST', 'decisions/lift', {}, body);
        lifted += answer.lifted;
        recorded &&= answer.recorded;
      }
      return `${answer.remaining ? 'Stopped after' : 'Lifted'} ${plural(lifted, 'decision')}.`
        + (answer.skipped ? ` Skipped ${plural(answer.skipped, 'target')} with another decision outside the search.` : '')
        + unrecorded(recorded);
    },
  });
}

async function decide(body, done) {
  const { decision, recorded, notes } = await call('POST', 'decisions', {}, body);
  return [`${done(decision)} for ${span(decision.seconds_left)}.${unrecorded(recorded)}`, ...notes].join(' ');
}

export function askToBlock(target) {
  ask({
    title: `Block ${target}?`,
    content: [make('p', 'Every request from it is refused, and no browser can pass a manual block.'), lengthField(), reasonField()],
    yes: 'Block',
    act: ({ length, reason }) => decide(
      { target, for: length, reason: reason.trim() || 'Blocked in the console' },
      (made) => `Blocked ${made.target}`),
  });
}

export function askToTighten(tiers) {
  ask({
    title: 'Tighten a tier',
    content: [
      make('p', 'This lowers the rates of one tier for anonymous clients.'),
      field('Tier', 'tier', choice(tiers.map((tier) => [tier, tier]))),
      field('Percentage of its rates that remains', 'share', make('input'), { type: 'number', min: 1, max: 99, value: 50, required: true }),
      lengthField(),
      reasonField(),
    ],
    yes: 'Tighten',
    act: ({ tier, share, length, reason }) => decide(
      { action: 'tighten', target: tier, factor: `${share}%`, for: length, reason: reason.trim() || 'Tightened in the console' },
      (made) => `Tightened ${made.target} to ${percent(made.factor)}`),
  });
}

export function askToReset(client, name) {
  ask({
    title: `Reset the usage of ${name}?`,
    content: [make('p', 'Its limits and quotas start again from zero. This cannot be undone.')],
    yes: 'Reset',
    act: () => call('DELETE', 'usage', { client }).then(() => `Reset the usage of ${name}.`),
  });
}
