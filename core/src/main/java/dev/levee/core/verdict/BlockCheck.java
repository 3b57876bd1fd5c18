package dev.levee.core.verdict;

import dev.levee.core.client.Client;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decisions;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.respond.Refusal;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Looks up whether a request's client is blocked. */
final class BlockCheck {
  private BlockCheck() {}

  /** The block that keeps this request out, or null. */
  static @Nullable Decision on(RequestContext context, long nowMillis) {
    Client client = context.attributes().client();
    Decisions decisions = context.dependencies().decisions();
    Decision found =
        decisions.blockOn(
            client.address(),
            nowMillis,
            block -> block.manual() || !(client.verified() || context.neverBlock()));
    if (client.verified()) {
      Predicate<Decision> applies = block -> block.manual() || !context.neverBlock();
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

  /** Refuses the request if its client is blocked. */
  static boolean refuses(RequestContext context) {
    Decision block = on(context, context.startMillis());
    if (block != null) {
      Verdicts.refuse(
          context,
          Outcome.BLOCKED,
          block.scenario(),
          Refusal.after(
              RefusalCode.BLOCKED, Math.max(1, block.untilMillis() - context.nowMillis())));
    }
    return block != null;
  }
}
