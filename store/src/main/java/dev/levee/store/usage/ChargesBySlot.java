package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.ToIntFunction;

/** A request's charges, divided among the cluster slots that hold them. */
final class ChargesBySlot {
  private static final CounterState UNKNOWN = new CounterState(true, 0, 0, 0, 0, 0);

  private final List<Charge> charges;

  /** For each slot, the places of its charges in the request. */
  private final List<List<Integer>> places;

  ChargesBySlot(List<Charge> charges, ToIntFunction<Charge> slot) {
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
  List<CounterState> readings(List<ChargeResult> receipts) {
    List<CounterState> readings = new ArrayList<>(Collections.nCopies(charges.size(), UNKNOWN));
    for (int part = 0; part < places.size(); part++) {
      List<CounterState> found = receipts.get(part).states();
      for (int i = 0; i < found.size(); i++) {
        readings.set(places.get(part).get(i), found.get(i));
      }
    }
    return readings;
  }

  /** One receipt for the request. Unless every part admitted it, what was taken is refunded. */
  ChargeResult join(List<ChargeResult> receipts, BiConsumer<Charge, CounterState> refund) {
    List<CounterState> readings = readings(receipts);
    List<ChargeResult.Status> statuses = receipts.stream().map(ChargeResult::status).toList();
    long now = receipts.stream().mapToLong(ChargeResult::nowMillis).max().orElseThrow();
    if (statuses.stream().allMatch(ChargeResult.Status.UNCHECKED::equals)) {
      return receipts.get(0);
    }
    boolean refused = statuses.contains(ChargeResult.Status.REFUSED);
    if (!refused && !statuses.contains(ChargeResult.Status.UNAVAILABLE)) {
      return new ChargeResult(ChargeResult.Status.ADMITTED, readings, now);
    }
    for (int i = 0; i < readings.size(); i++) {
      CounterState taken = readings.get(i);
      if (taken.ticket() != 0) {
        Charge charge = charges.get(i);
        refund.accept(charge, taken);
        readings.set(i, refunded(charge, taken));
      }
    }
    return refused
        ? new ChargeResult(ChargeResult.Status.REFUSED, readings, now)
        : new ChargeResult(ChargeResult.Status.UNAVAILABLE, List.of(), now);
  }

  /** A counter's state once what this charge took, if anything, has been given back. */
  static CounterState refunded(Charge charge, CounterState taken) {
    if (taken.ticket() == 0) {
      return taken;
    }
    long units = Leases.isSlot(charge) || charge.member() != null ? 1 : charge.cost();
    return new CounterState(true, taken.used() - units, taken.resetMillis(), 0, 0, 0);
  }
}
