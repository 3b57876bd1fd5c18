package dev.levee.cli.init;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.cli.replay.Suspects;
import dev.levee.core.client.ClientsConfig;
import dev.levee.core.client.ForwardedHeaderParser;
import dev.levee.core.config.Config;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import dev.levee.core.units.Units;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Proposes limits per address that a log's ordinary clients stay well below. */
final class RateFinder {
  private static final int HEADROOM = 2;

  /**
   * So many requests in a minute, nearly all for one path, are a flood and no measure of ordinary
   * use.
   */
  private static final int FLOOD = 600;

  private record Peak(String client, List<LogEntry> requests) {
    boolean isFlood() {
      Collection<Long> byPath =
          requests.stream()
              .collect(
                  Collectors.groupingBy(
                      entry -> RequestTarget.parse(entry.target()).path(), Collectors.counting()))
              .values();
      return requests.size() > FLOOD && Collections.max(byPath) * 10 >= requests.size() * 9L;
    }
  }

  private final Map<String, List<LogEntry>> byClient;
  private final Set<String> suspects;

  /** The entries must be in the order of their times, and {@code config} must set no limits. */
  RateFinder(List<LogEntry> entries, Config config) {
    ClientsConfig clients = config.rules().clients();
    suspects = Suspects.in(entries, config);
    byClient =
        entries.stream()
            .collect(
                Collectors.groupingBy(
                    entry -> clientOf(entry, clients), TreeMap::new, Collectors.toList()));
    byClient.keySet().removeAll(suspects);
  }

  /** How many clients are left out because the detector would have blocked them. */
  int suspects() {
    return suspects.size();
  }

  /** A rate a minute for the requests that pass the test, and never less than {@code floor}. */
  Proposal rateFor(Predicate<LogEntry> test, int floor, String noun) {
    List<Peak> peaks =
        byClient.entrySet().stream()
            .map(
                own ->
                    new Peak(
                        own.getKey(), busiestMinute(own.getValue().stream().filter(test).toList())))
            .sorted(Comparator.comparingInt(peak -> -peak.requests().size()))
            .toList();
    List<Peak> floods =
        peaks.stream().takeWhile(peak -> !peak.requests().isEmpty() && peak.isFlood()).toList();
    // If many clients do it, or all of them, it is how this app is used.
    int skipped = floods.size() * 10L <= peaks.size() ? floods.size() : 0;
    Peak busiest = peaks.size() > skipped ? peaks.get(skipped) : new Peak("", List.of());
    int most = busiest.requests().size();
    long rate = Math.max(floor, roundUp((long) HEADROOM * most));
    String reason =
        most == 0
            ? "No ordinary client sent any " + noun + ", so this is a common value."
            : "The busiest ordinary client, "
                + busiest.client()
                + ", sent "
                + most
                + " "
                + (most == 1 ? noun.substring(0, noun.length() - 1) : noun)
                + " in a minute. "
                + (rate == floor
                    ? "This is a common value, and at least twice that."
                    : "This is twice that, rounded up.");
    if (skipped > 0) {
      reason +=
          " It would refuse "
              + peaks.get(0).client()
              + (skipped > 1 ? " and " + (skipped - 1) + " more" : "")
              + ", which sent up to "
              + peaks.get(0).requests().size()
              + " a minute to one path.";
    }
    return new Proposal(rate + "/1m", reason);
  }

  private static List<LogEntry> busiestMinute(List<LogEntry> requests) {
    List<LogEntry> busiest = List.of();
    int first = 0;
    for (int last = 0; last < requests.size(); last++) {
      while (requests.get(first).timeMillis() < requests.get(last).timeMillis() - Units.MINUTE) {
        first++;
      }
      if (last - first + 1 > busiest.size()) {
        busiest = requests.subList(first, last + 1);
      }
    }
    return busiest;
  }

  /** To one significant digit. */
  private static long roundUp(long number) {
    long step = (long) Math.pow(10, Long.toString(number).length() - 1);
    return (number + step - 1) / step * step;
  }

  /** A host name that is no plain one is replaced, since it is printed. */
  private static String clientOf(LogEntry entry, ClientsConfig clients) {
    Address peer = Address.parseHop(entry.client(), 0, entry.client().length());
    if (peer == null) {
      return entry.client().toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9._-]", "?");
    }
    AddressSet trusted = clients.trustedProxies().current();
    String forwarded = entry.headers().get("x-forwarded-for");
    return clients.network(
        forwarded != null && trusted.contains(peer)
            ? ForwardedHeaderParser.client(
                peer, List.of(forwarded), trusted, ForwardedHeaderParser.Syntax.PLAIN)
            : peer);
  }
}
