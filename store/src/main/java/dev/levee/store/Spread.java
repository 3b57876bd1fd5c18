package dev.levee.store;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.Reading;
import dev.levee.core.limit.Receipt;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.ToIntFunction;

/** A request's charges, divided among the cluster slots that hold them. */
final class Spread {
  private static final Reading UNKNOWN = new Reading(true, 0, 0, 0, 0, 0);

  private final List<Charge> charges;

  /** For each slot, the places of its charges in the request. */
  private final List<List<Integer>> places;

  Spread(List<Charge> charges, ToIntFunction<Charge> slot) {
    this.charges = charges;
    Map<Integer, List<Integer>> bySlot = new LinkedHashMap<>();
    for (int i = 0; i < charges.size(); i++) {
      bySlot.computeIfAbsent(slot.applyAsInt(charges.get(i)), ignored -> new ArrayList<>()).add(i);
    }
    places = List.copyOf(bySlot.values());
  }

  List<List<Charge>> parts() {
    return places.stream().map(part -> part.stream().map(charges::get).toList()).toList();
  }

  /** The readings of the parts' receipts, in the order of the request. */
  List<Reading> readings(List<Receipt> receipts) {
    List<Reading> readings = new ArrayList<>(Collections.nCopies(charges.size(), UNKNOWN));
    for (int part = 0; part < places.size(); part++) {
      List<Reading> found = receipts.get(part).readings();
      for (int i = 0; i < found.size(); i++) {
        readings.set(places.get(part).get(i), found.get(i));
      }
    }
    return readings;
  }

  /** One receipt for the request. Unless every part admitted it, what was taken is refunded. */
  Receipt join(List<Receipt> receipts, BiConsumer<Charge, Reading> refund) {
    List<Reading> readings = readings(receipts);
    List<Receipt.Status> statuses = receipts.stream().map(Receipt::status).toList();
    long now = receipts.stream().mapToLong(Receipt::nowMillis).max().orElseThrow();
    if (statuses.stream().allMatch(Receipt.Status.UNCHECKED::equals)) {
      return receipts.get(0);
    }
    boolean refused = statuses.contains(Receipt.Status.REFUSED);
    if (!refused && !statuses.contains(Receipt.Status.UNAVAILABLE)) {
      return new Receipt(Receipt.Status.ADMITTED, readings, now);
    }
    for (int i = 0; i < readings.size(); i++) {
      Reading taken = readings.get(i);
      if (taken.ticket() != 0) {
        Charge charge = charges.get(i);
        refund.accept(charge, taken);
        long units = Leases.isSlot(charge) || charge.member() != null ? 1 : charge.cost();
        readings.set(i, new Reading(true, taken.used() - units, taken.resetMillis(), 0, 0, 0));
      }
    }
    return refused
        ? new Receipt(Receipt.Status.REFUSED, readings, now)
        : new Receipt(Receipt.Status.UNAVAILABLE, List.of(), now);
  }
}
