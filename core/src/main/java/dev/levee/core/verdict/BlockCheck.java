package dev.levee.core.verdict;

import dev.levee.core.client.Client;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decisions;
import dev.levee.core.respond.Refusal;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Looks up whether a request's client is blocked. */
final class BlockCheck {
  private BlockCheck() {}

  /** The block that keeps this request out, or null. */
  static @Nullable Decision on(RequestContext context, long nowMillis) {
    return find(context, nowMillis, block -> !(isPassable(block, context) && context.holdsPass()));
  }

  /** The block on this request's address that a pass opens, or null. */
  static @Nullable Decision passable(RequestContext context) {
    return find(context, context.startMillis(), block -> isPassable(block, context));
  }

  /** The block that would keep this request out even with a pass, or null. */
  static @Nullable Decision unpassable(RequestContext context, long nowMillis) {
    return find(context, nowMillis, block -> !isPassable(block, context));
  }

  private static boolean isPassable(Decision block, RequestContext context) {
    return block.passable() && context.state().rules().challenge().onBlock();
  }

  private static @Nullable Decision find(
      RequestContext context, long nowMillis, Predicate<Decision> test) {
    Decision found = null;
    for (RequestContext one : context.asEachClient()) {
      found = later(found, findOnClient(one, nowMillis, test));
    }
    return found;
  }

  private static @Nullable Decision findOnClient(
      RequestContext context, long nowMillis, Predicate<Decision> test) {
    Client client = context.attributes().client();
    Decisions decisions = context.dependencies().decisions();
    Decision found =
        decisions.blockOn(
            client.address(),
            nowMillis,
            block ->
                (block.manual() || !(client.verified() || context.neverBlock()))
                    && test.test(block));
    if (client.verified()) {
      Predicate<Decision> applies =
          block -> (block.manual() || !context.neverBlock()) && test.test(block);
      found = later(found, decisions.blockOn(client.id(), nowMillis, applies));
      if (client.key() != null && client.user() != null) {
        found = later(found, decisions.blockOn(client.user().id(), nowMillis, applies));
      }
    }
    return found;
  }

  private static @Nullable Decision later(@Nullable Decision a, @Nullable Decision b) {
    return a == null || (b != null && b.untilMillis() > a.untilMillis()) ? b : a;
  }

  /** Refuses the request if its client is blocked, with a challenge if a pass would let it in. */
  static boolean refuses(RequestContext context) {
    Decision block = on(context, context.startMillis());
    if (block == null) {
      return false;
    }
    if (isPassable(block, context) && unpassable(context, context.startMillis()) == null) {
      Challenges.askForBlock(context, block, refusal(context, block));
    } else {
      Verdicts.refuse(context, Outcome.BLOCKED, block.scenario(), refusal(context, block));
    }
    return true;
  }

  /** Refuses the request if a pass would be of no use to its client. */
  static boolean refusesEvenWithPass(RequestContext context) {
    return unpassable(context, context.startMillis()) != null && refuses(context);
  }

  private static Refusal refusal(RequestContext context, Decision block) {
    Client client = context.attributes().client();
    boolean onIdentity =
        block.target().startsWith(Client.KEY) || block.target().startsWith(Client.USER);
    return Refusal.blocked(
        onIdentity ? block.target() : client.network(),
        Math.max(1, block.untilMillis() - context.nowMillis()));
  }
}
