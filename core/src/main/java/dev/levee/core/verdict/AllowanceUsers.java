package dev.levee.core.verdict;

import dev.levee.core.classify.RecentCounts;
import dev.levee.core.client.Client;
import dev.levee.core.limit.CounterState;
import dev.levee.core.rule.Subject;
import dev.levee.core.rule.SubjectPart;
import dev.levee.core.units.Units;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Tells who used up an allowance that several can draw on: a subnet's, a tenant's, an account's, or
 * a key's with holders at several addresses. Only against that one is a refusal evidence.
 *
 * <p>For each subject this pod keeps the caller that leads, and its lead over all others together
 * (Boyer and Moore's majority vote). Threads race on the table unguarded. A lost update or a lost
 * slot can only make a lead smaller.
 */
final class AllowanceUsers {
  private static final int SLOT_BITS = 12;

  /** A pod sees only its part of the traffic, so a lead of a quarter of the usage is enough. */
  private static final int SHARE = 4;

  private static final class Lead {
    final long subject;
    final long caller;
    long units;
    long lastMillis;

    Lead(long subject, long caller) {
      this.subject = subject;
      this.caller = caller;
    }
  }

  private final AtomicReferenceArray<Lead> leads = new AtomicReferenceArray<>(1 << SLOT_BITS);

  void admitted(RequestContext context, LimitChecks checks) {
    for (int i = 0; i < checks.all().size(); i++) {
      LimitCheck check = checks.all().get(i);
      if (!check.limit().shared() && !isOwn(context, check)) {
        vote(context, check);
      }
    }
  }

  /** Whether the request's caller used this check's allowance up itself. */
  boolean usedUp(RequestContext context, LimitCheck check, CounterState state) {
    if (isOwn(context, check)) {
      return true;
    }
    Lead lead = current(context, check);
    return lead != null
        && lead.caller == callerOf(context)
        && lead.units * SHARE >= Math.max(1, state.used());
  }

  private void vote(RequestContext context, LimitCheck check) {
    long caller = callerOf(context);
    long cost = check.charge().cost();
    Lead lead = current(context, check);
    if (lead != null && lead.caller != caller && lead.units >= cost) {
      lead.units -= cost;
      return;
    }
    if (lead == null || lead.caller != caller) {
      lead = new Lead(subjectOf(check), caller);
      leads.set(slotOf(lead.subject), lead);
    }
    lead.units =
        Math.min(lead.units + cost, Math.max(check.charge().capacity(), check.charge().amount()));
    lead.lastMillis = context.startMillis();
  }

  private @Nullable Lead current(RequestContext context, LimitCheck check) {
    long subject = subjectOf(check);
    Lead lead = leads.get(slotOf(subject));
    long lifeMillis =
        Math.max(check.allowance().windowMillis(), Units.MINUTE)
            + check.charge().counter().penaltyMillis();
    return lead != null
            && lead.subject == subject
            && context.startMillis() - lead.lastMillis <= lifeMillis
        ? lead
        : null;
  }

  /**
   * Whether nobody else can be charged to this subject. An allowance of 0 is nobody's to use up.
   */
  private static boolean isOwn(RequestContext context, LimitCheck check) {
    Subject per = check.limit().per();
    return check.charge().subject().equals(context.attributes().client().network())
        || per.has(SubjectPart.Kind.IP)
        || per.has(SubjectPart.Kind.USER)
        || check.charge().amount() == 0;
  }

  private static long subjectOf(LimitCheck check) {
    return RecentCounts.key(check.charge().counter().id().hashCode(), check.charge().subject());
  }

  private static long callerOf(RequestContext context) {
    Client client = context.attributes().client();
    return RecentCounts.key(
        client.user() == null ? 0 : client.user().id().hashCode(), client.network());
  }

  private static int slotOf(long subject) {
    return (int) (subject >>> (Long.SIZE - SLOT_BITS));
  }
}
