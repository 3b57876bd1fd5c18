package dev.levee.store;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.limit.Reading;
import dev.levee.core.limit.Receipt;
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
  Receipt charge(List<Charge> charges, boolean mayHaveRun) {
    site.observer().checkedLocally();
    long now = site.timing().clock().millis();
    return switch (site.config().onFailure()) {
      case ALLOW -> new Receipt(Receipt.Status.UNCHECKED, List.of(), now);
      case DENY -> new Receipt(Receipt.Status.UNAVAILABLE, List.of(), now);
      case LOCAL -> chargeLocally(charges, mayHaveRun);
    };
  }

  /** Returns false if the charge was a quota's and has reached Redis, which must refund it too. */
  boolean refund(Charge charge, Reading taken) {
    local.refund(charge, withTicket(taken, ~taken.ticket()));
    return !charge.counter().quota() || debts.cancel(charge, ~taken.ticket());
  }

  void reset(List<Charge> charges) {
    var unused = local.reset(charges);
    debts.forget(charges);
  }

  private Receipt chargeLocally(List<Charge> charges, boolean mayHaveRun) {
    Receipt receipt = local.charge(charges);
    List<Reading> readings = new ArrayList<>(receipt.readings());
    for (int i = 0; i < readings.size(); i++) {
      Reading reading = readings.get(i);
      if (reading.ticket() != 0) {
        if (charges.get(i).counter().quota() && !mayHaveRun) {
          debts.add(charges.get(i), reading.ticket(), receipt.nowMillis() + reading.resetMillis());
        }
        readings.set(i, withTicket(reading, ~reading.ticket()));
      }
    }
    return new Receipt(receipt.status(), readings, receipt.nowMillis());
  }

  private static Reading withTicket(Reading reading, long ticket) {
    return new Reading(
        reading.fits(),
        reading.used(),
        reading.resetMillis(),
        reading.waitMillis(),
        reading.penaltyMillis(),
        ticket);
  }
}
