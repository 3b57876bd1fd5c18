package dev.levee.store;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.MemoryStore;
import java.util.ArrayList;
import java.util.List;

/**
 * What {@code on_failure} says, for all loops. A local ticket is stored inverted, so its sign tells
 * where to refund it.
 */
final class Fallback {
  private final Site site;
  private final MemoryStore local;
  private final QuotaDebts debts;

  Fallback(Site site, long maxSubjects) {
    this.site = site;
    local = new MemoryStore(site.timing().clock(), maxSubjects);
    debts = new QuotaDebts(site.timing().clock(), maxSubjects);
  }

  MemoryStore local() {
    return local;
  }

  QuotaDebts debts() {
    return debts;
  }

  /**
   * @param mayHaveRun whether Redis got these charges too, in which case none is written back
   */
  ChargeResult charge(List<Charge> charges, boolean mayHaveRun) {
    site.observer().checkedLocally();
    long now = site.timing().clock().millis();
    return switch (site.config().onFailure()) {
      case ALLOW -> new ChargeResult(ChargeResult.Status.UNCHECKED, List.of(), now);
      case DENY -> new ChargeResult(ChargeResult.Status.UNAVAILABLE, List.of(), now);
      case LOCAL -> chargeLocally(charges, mayHaveRun);
    };
  }

  /** Returns false if the charge was a quota's and has reached Redis, which must refund it too. */
  boolean refund(Charge charge, CounterState taken) {
    local.refund(charge, withTicket(taken, ~taken.ticket()));
    return !charge.counter().quota() || debts.cancel(charge, ~taken.ticket());
  }

  void reset(List<Charge> charges) {
    var unused = local.reset(charges);
    debts.forget(charges);
  }

  private ChargeResult chargeLocally(List<Charge> charges, boolean mayHaveRun) {
    ChargeResult result = local.charge(charges);
    List<CounterState> readings = new ArrayList<>(result.states());
    for (int i = 0; i < readings.size(); i++) {
      CounterState reading = readings.get(i);
      if (reading.ticket() != 0) {
        if (charges.get(i).counter().quota() && !mayHaveRun) {
          debts.add(charges.get(i), reading.ticket(), result.nowMillis() + reading.resetMillis());
        }
        readings.set(i, withTicket(reading, ~reading.ticket()));
      }
    }
    return new ChargeResult(result.status(), readings, result.nowMillis());
  }

  private static CounterState withTicket(CounterState reading, long ticket) {
    return new CounterState(
        reading.fits(),
        reading.used(),
        reading.resetMillis(),
        reading.waitMillis(),
        reading.penaltyMillis(),
        ticket);
  }
}
