package dev.levee.core.usage;

import static java.util.Objects.requireNonNull;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.decision.Decisions;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.CounterState;
import dev.levee.core.limit.LimitStore;
import dev.levee.core.net.AddressRange;
import dev.levee.core.rule.Allowance;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Shows and resets what one client has used of each limit. */
public final class Usage {
  /**
   * One limit's count for one subject.
   *
   * @param per what the limit counts by
   * @param terms what it allows, in words
   * @param shared whether others use this allowance too, so that a reset leaves it alone
   * @param waitMillis how long until a request would fit; 0 if one would now
   */
  public record Line(
      String limit,
      String per,
      String subject,
      String terms,
      long amount,
      long used,
      long remaining,
      long resetMillis,
      long waitMillis,
      boolean shadow,
      boolean shared) {}

  /**
   * What is known of a client.
   *
   * @param client as blocks and events name it
   * @param range the address or range that was asked about, if any
   * @param block of the blocks on all of it, the one that ends last
   */
  public record Report(
      String client, @Nullable AddressRange range, @Nullable Decision block, List<Line> lines) {}

  private record Entry(
      Limit limit, Allowance grant, Charge charge, boolean shared, boolean standIn) {}

  private final Rules rules;
  private final LimitStore store;
  private final Supplier<Collection<ApiKey>> addedKeys;
  private final KeyedHash hash;
  private final Decisions decisions;
  private final InstantSource clock;

  /**
   * Reads through the same store as the gate.
   *
   * @param addedKeys those that were added at run time
   */
  public Usage(
      Config config,
      LimitStore store,
      Supplier<Collection<ApiKey>> addedKeys,
      KeyedHash hash,
      Decisions decisions,
      InstantSource clock) {
    this.rules = config.rules();
    this.store = store;
    this.addedKeys = addedKeys;
    this.hash = hash;
    this.decisions = decisions;
    this.clock = clock;
  }

  /**
   * Changes nothing.
   *
   * @param client as {@link UsageQuery} reads it
   * @throws IllegalArgumentException with a message for the user
   */
  public CompletionStage<Report> show(String client) {
    UsageQuery inquiry = inquiry(client);
    List<Entry> entries = entries(inquiry);
    long nowMillis = clock.millis();
    AddressRange range = inquiry.range();
    Decision block =
        range != null
            ? decisions.blockOn(range.first(), nowMillis, each -> each.covers(range))
            : decisions.blockOn(inquiry.id(), nowMillis, any -> true);
    if (entries.isEmpty()) {
      return CompletableFuture.completedStage(new Report(inquiry.id(), range, block, List.of()));
    }
    return store
        .read(entries.stream().map(Entry::charge).toList())
        .thenApply(readings -> new Report(inquiry.id(), range, block, lines(entries, readings)));
  }

  /** Forgets the client's own usage and penalties, and shows what is left. It lifts no block. */
  public CompletionStage<Report> reset(String client) {
    List<Charge> own =
        entries(inquiry(client)).stream()
            .filter(entry -> !entry.shared)
            .flatMap(Usage::withReservations)
            .toList();
    return own.isEmpty() ? show(client) : store.reset(own).thenCompose(unused -> show(client));
  }

  /**
   * The client as blocks name it: {@code user:alice} becomes the keyed hash that stands for her.
   */
  public String identify(String client) {
    return inquiry(client).id();
  }

  /** The same for {@code user:NAME} or {@code user=NAME}, which needs no keys. */
  public static String userId(String term, KeyedHash hash) {
    return UsageQuery.user(term, term.substring(Client.USER.length()), hash);
  }

  private static Stream<Charge> withReservations(Entry entry) {
    Charge charge = entry.charge;
    return entry.limit.chargesLate()
        ? Stream.of(
            charge, Charge.of(entry.grant.reservations(), charge.subject(), charge.amount(), 1))
        : Stream.of(charge);
  }

  private UsageQuery inquiry(String client) {
    return UsageQuery.parse(
        client,
        rules,
        Stream.concat(rules.keys().stream(), addedKeys.get().stream()).toList(),
        hash);
  }

  private List<Entry> entries(UsageQuery inquiry) {
    Map<String, Entry> entries = new LinkedHashMap<>();
    addEntries(entries, inquiry, rules.untiered().inherited(), 1);
    for (Tier tier : rules.tiers()) {
      boolean tightens = inquiry.range() != null && tier.name() != null;
      addEntries(
          entries,
          inquiry,
          tier.limits(),
          tightens ? decisions.factor(requireNonNull(tier.name()), clock.millis()) : 1);
    }
    return List.copyOf(entries.values());
  }

  private void addEntries(
      Map<String, Entry> entries, UsageQuery inquiry, List<Limit> limits, double factor) {
    for (Limit limit : limits) {
      String subject = inquiry.subject(limit.per());
      Allowance usual =
          subject == null ? null : limit.allowanceFor(inquiry.client(), clock.millis());
      if (subject != null && usual != null) {
        Allowance allowance = factor < 1 && limit.tightens() ? usual.tightened(factor, 1) : usual;
        Charge charge =
            new Charge(
                allowance.counter(),
                subject,
                allowance.amount(),
                allowance.room(1),
                1,
                limit.distinct() == null ? null : "-",
                false);
        entries.putIfAbsent(
            allowance.counter().id(),
            new Entry(
                limit, allowance, charge, !inquiry.owns(subject), inquiry.standsIn(limit.per())));
      }
    }
  }

  private static List<Line> lines(List<Entry> entries, List<CounterState> readings) {
    List<Line> lines = new ArrayList<>();
    for (int i = 0; i < entries.size(); i++) {
      Entry entry = entries.get(i);
      CounterState state = readings.get(i);
      if (!entry.standIn || state.used() > 0 || !state.fits()) {
        lines.add(
            new Line(
                entry.limit.name(),
                entry.limit.per().label(),
                entry.charge.subject(),
                entry.grant.describe(),
                entry.grant.capacity(),
                state.used(),
                state.fits() ? Math.max(0, entry.charge.capacity() - state.used()) : 0,
                state.resetMillis(),
                state.fits() ? 0 : state.waitMillis(),
                entry.limit.shadow(),
                entry.shared));
      }
    }
    return lines;
  }
}
