package dev.levee.store.usage;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/** The concurrency slots that one loop holds in Redis. Unless it renews them, they lapse. */
public final class Leases {
  public static final long LEASE_MILLIS = 10_000;

  private static final long RENEW_MILLIS = 3000;

  /** Lua counts exactly up to 2^53, which leaves as much again to count up from here. */
  private long lastTicket = ThreadLocalRandom.current().nextLong(1L << 52);

  private final Map<Long, Charge> held = new HashMap<>();
  private long renewedMillis;

  /** A new name for each slot that the charges ask for. */
  long[] tickets(List<Charge> charges) {
    long[] tickets = new long[charges.size()];
    for (int i = 0; i < tickets.length; i++) {
      tickets[i] = isSlot(charges.get(i)) ? ++lastTicket : 0;
    }
    return tickets;
  }

  void hold(List<Charge> charges, ChargeResult result) {
    for (int i = 0; i < charges.size(); i++) {
      if (isSlot(charges.get(i)) && result.states().get(i).ticket() != 0) {
        held.put(result.states().get(i).ticket(), charges.get(i));
      }
    }
  }

  void release(Charge charge, long ticket) {
    if (isSlot(charge)) {
      held.remove(ticket);
    }
  }

  /** A renewal also puts back a slot that Redis lost. */
  void renew(Batcher batcher, long nowMillis) {
    if (Math.abs(nowMillis - renewedMillis) >= RENEW_MILLIS) {
      renewedMillis = nowMillis;
      held.forEach(
          (ticket, charge) ->
              batcher.submit(Operation.unanswered(Operation.Kind.FORCE, charge, ticket)));
    }
  }

  static boolean isSlot(Charge charge) {
    return charge.counter().algorithm() instanceof Algorithm.Concurrent;
  }
}
