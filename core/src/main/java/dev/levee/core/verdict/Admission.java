package dev.levee.core.verdict;

import dev.levee.core.event.Event;
import dev.levee.core.http.Code;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Statuses;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.Reading;
import dev.levee.core.net.Address;
import dev.levee.core.respond.Refusal;
import dev.levee.core.respond.Standing;
import dev.levee.core.rule.Tier;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A request that went to the app: settles its bill by the answer, and tells the detector. */
final class Admission implements Verdict.Admitted {
  private final Call call;
  private final Outcome outcome;
  private final Bill bill;

  Admission(Call call, Outcome outcome, Bill bill) {
    this.call = call;
    this.outcome = outcome;
    this.bill = bill;
  }

  @Override
  public Outcome outcome() {
    return outcome;
  }

  @Override
  public @Nullable String tier() {
    return call.tierName();
  }

  @Override
  public Address address() {
    return call.facts().client().address();
  }

  @Override
  public boolean trustedPeer() {
    return call.facts().client().trustedPeer();
  }

  @Override
  public List<String> hiddenHeaders() {
    return call.setup().hiddenHeaders();
  }

  @Override
  public void answered(int status, BiConsumer<String, String> headers) {
    call.setup().rules().responses().describe(call, settle(status), headers);
    if (outcome == Outcome.ALLOWED && !call.preflight()) {
      witness(status);
      if (call.tiers().get(0).bans() || call.tiers().size() > 1) {
        Blocks.countAttempts(
            call,
            Blocks.bansOn(call, limit -> limit.count() != null && limit.count().contains(status)),
            () -> {});
      }
    }
  }

  @Override
  public Reply failed(Code code) {
    return call.setup()
        .rules()
        .responses()
        .reply(new Refusal(code, Refusal.of(code).waitMillis(), settle(code.status()), null), call);
  }

  /**
   * A client that leaves before the answer keeps what it reserved: the app may have done the work.
   */
  @Override
  public void finished() {
    for (int i = 0; i < bill.items().size(); i++) {
      Item item = bill.items().get(i);
      if (item.limit().code() == Code.CONCURRENCY_EXCEEDED && bill.reading(i).fits()) {
        call.parts().store().refund(item.charge(), bill.reading(i));
        call.setup().queues().freed(item);
      }
    }
  }

  private List<Standing> settle(int status) {
    for (int i = 0; i < bill.items().size(); i++) {
      Item item = bill.items().get(i);
      Reading reading = bill.reading(i);
      long change = reading.fits() ? change(item, status) : 0;
      if (change < 0) {
        call.parts().store().refund(item.charge(), reading);
        call.setup().queues().freed(item);
      } else if (change > 0) {
        Charge probe = item.charge();
        Charge taken =
            new Charge(
                probe.counter(),
                probe.subject(),
                probe.amount(),
                probe.capacity(),
                probe.cost(),
                probe.member(),
                false);
        call.parts().store().charge(List.of(taken), unused -> {});
      }
      if (change >= 0 && !item.limit().thresholds().isEmpty()) {
        Thresholds.announce(
            call,
            item,
            reading.used() + change,
            bill.receipt().nowMillis() + reading.resetMillis());
      }
    }
    return bill.standings(item -> change(item, status));
  }

  /** What the answer adds to the usage that was read at admission. */
  private static long change(Item item, int status) {
    Statuses count = item.limit().count();
    if (count == null) {
      return 0;
    }
    return (count.contains(status) ? item.charge().cost() : 0)
        - (item.charge().probe() ? 0 : item.charge().cost());
  }

  private void witness(int status) {
    String method = call.facts().method();
    for (Tier tier : call.tiers()) {
      Tier.Login login = tier.login();
      // Fetching the login form is no attempt.
      if (login != null
          && (login.failure().contains(status)
              || !(method.equals("GET") || method.equals("HEAD")))) {
        String account = login.account() == null ? null : login.account().account(call);
        call.report(new Event.LoginAttempted(account, status, login.failure().contains(status)));
        break;
      }
    }
    if (call.setup()
        .witness()
        .reports(call.facts().client().id().hashCode(), method, call.path(), status)) {
      call.report(new Event.Missed(status));
    }
  }
}
