package dev.levee.core.verdict;

import static java.util.Objects.requireNonNull;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterSpec;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Subject;
import dev.levee.core.rule.SubjectPart;
import dev.levee.core.rule.Tier;
import dev.levee.core.units.Units;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps strangers from locking an account's owner out. An address from which the account got in
 * during the last 30 days is familiar to it. When the account's allowance is used up, such an
 * address still has what is left of one of its own.
 *
 * <p>Both are ordinary counters in the limit store, so they are shared and expire like any other.
 */
final class FamiliarAddresses {
  private static final CounterSpec LOGINS =
      new CounterSpec("familiar", new Algorithm.Sliding(30 * Units.DAY), 0, false, false);

  /** Far more than anyone logs in, since a full counter would not note the latest login. */
  private static final long MAX_LOGINS = 100_000;

  private FamiliarAddresses() {}

  /** Notes that the request's account got in. */
  static void remember(RequestContext context, Tier tier) {
    List<Charge> logins =
        Stream.concat(tier.limits().stream(), tier.inherited().stream())
            .filter(limit -> isPerAccount(limit, tier))
            .map(limit -> loginsOf(context, limit, false))
            .filter(Objects::nonNull)
            .distinct()
            .toList();
    if (!logins.isEmpty()) {
      context.dependencies().store().charge(logins, unused -> {});
    }
  }

  /** Passes on the store's answer, or the one for the address's own allowance if that stands in. */
  static void review(RequestContext context, LimitChecks answered, Consumer<LimitChecks> next) {
    Tier tier = context.loginTier();
    if (tier == null || answered.result().states().isEmpty()) {
      next.accept(answered);
      return;
    }
    LimitStore store = context.dependencies().store();
    LimitChecks own =
        new LimitChecks(
            answered.all().stream()
                .map(check -> isPerAccount(check.limit(), tier) ? atAddress(check, context) : check)
                .toList(),
            answered.result());
    if (answered.status() == ChargeResult.Status.ADMITTED) {
      // Counting here too keeps one address from getting the account's allowance and then its own.
      own.all().stream()
          .filter(check -> isPerAccount(check.limit(), tier))
          .forEach(check -> store.charge(List.of(check.charge()), unused -> {}));
      next.accept(answered);
      return;
    }
    Charge probe =
        IntStream.range(0, answered.all().size())
            .filter(i -> answered.refuses(i) && isPerAccount(answered.all().get(i).limit(), tier))
            .mapToObj(i -> loginsOf(context, answered.all().get(i).limit(), true))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    if (probe == null) {
      next.accept(answered);
      return;
    }
    store.charge(
        List.of(probe),
        logins -> {
          if (logins.states().isEmpty() || logins.states().get(0).used() == 0) {
            next.accept(answered);
          } else {
            store.charge(own.charges(), result -> next.accept(own.answered(result)));
          }
        });
  }

  /**
   * With no {@code account} in the config, a limit by one field of a login is taken to be by that.
   */
  private static boolean isPerAccount(Limit limit, Tier tier) {
    Subject account = requireNonNull(tier.login()).account();
    Subject per = limit.per();
    boolean byAccount =
        account != null
            ? per.parts().equals(account.parts())
            : per.parts().size() == 1
                && (per.has(SubjectPart.Kind.BODY) || per.has(SubjectPart.Kind.BASIC));
    return byAccount
        && !limit.shadow()
        && limit.distinct() == null
        && limit.code() != RefusalCode.CONCURRENCY_EXCEEDED;
  }

  /** The account's logins from this address; null unless the request names exactly one account. */
  private static @Nullable Charge loginsOf(RequestContext context, Limit limit, boolean probe) {
    List<String> accounts = limit.per().accounts(context);
    return accounts.size() == 1 && limit.per().storeKeys(context).size() == 1
        ? new Charge(LOGINS, at(accounts.get(0), context), MAX_LOGINS, MAX_LOGINS, 1, null, probe)
        : null;
  }

  private static LimitCheck atAddress(LimitCheck check, RequestContext context) {
    Charge shared = check.charge();
    return check.with(
        new Charge(
            shared.counter(),
            at(shared.subject(), context),
            shared.amount(),
            shared.capacity(),
            shared.cost(),
            shared.member(),
            shared.probe()));
  }

  private static String at(String subject, RequestContext context) {
    return subject + "@" + context.attributes().client().network();
  }
}
