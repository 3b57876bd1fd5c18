package dev.levee.core.verdict;

import dev.levee.core.challenge.ChallengePage;
import dev.levee.core.challenge.Ticket;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.respond.Refusal;
import dev.levee.core.respond.Responses;
import dev.levee.core.rule.Filter;
import org.jspecify.annotations.Nullable;

/** Refuses a request that a pass would let in. A browser is given a challenge with the refusal. */
final class Challenges {
  private Challenges() {}

  /** Asks for a pass if a filter with {@code action: challenge} matches. */
  static boolean askForFilter(RequestContext context) {
    if (context.state().challengeRules().isEmpty()) {
      return false;
    }
    for (Filter filter : context.state().rules().filters()) {
      if (!filter.challenge()
          || !filter.catches(context.attributes())
          || context.skipsChallenges()) {
        continue;
      }
      if (!filter.shadow()) {
        askForRule(context, filter.name(), Refusal.of(RefusalCode.CHALLENGE_REQUIRED));
        return true;
      }
      context.report(new Event.LimitReached(filter.name(), filter.code(), Event.Cause.SHADOW));
    }
    return false;
  }

  static void askForRule(RequestContext context, String rule, Refusal refusal) {
    ask(context, Outcome.CHALLENGED, rule, null, refusal);
  }

  /** For a passable block. A program is only told that it is blocked, and causes no event. */
  static void askForBlock(RequestContext context, Decision block, Refusal refusal) {
    if (context.state().rules().responses().challenges(refusal.code(), context.exchange())) {
      ask(context, Outcome.BLOCKED, block.scenario(), Event.PassableBlock.of(block), refusal);
    } else {
      Verdicts.refuse(context, Outcome.BLOCKED, block.scenario(), refusal);
    }
  }

  private static void ask(
      RequestContext context,
      Outcome outcome,
      String rule,
      Event.@Nullable PassableBlock block,
      Refusal refusal) {
    context.report(new Event.Challenge(Event.ChallengeStep.CHALLENGED, rule, block));
    Responses responses = context.state().rules().responses();
    Reply reply =
        responses.challenges(refusal.code(), context.exchange())
            ? responses.challenge(
                refusal,
                context,
                ChallengePage.markup(ticket(context, Ticket.tagOf(rule)), context.exchange()))
            : responses.reply(refusal, context);
    Verdicts.refuse(context, outcome, rule, reply);
  }

  static String ticket(RequestContext context, String ruleTag) {
    return context
        .state()
        .passes()
        .ticket(context.attributes().client().network(), ruleTag, context.startMillis());
  }
}
