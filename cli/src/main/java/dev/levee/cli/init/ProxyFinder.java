package dev.levee.cli.init;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.classify.Cdn;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Finds the load balancers and CDNs in a log. */
final class ProxyFinder {
  private static final int MAX_PROXIES = 10;
  private static final int MIN_REQUESTS = 20;
  private static final int MIN_VISITORS = 3;

  /**
   * What was found.
   *
   * @param ranges the addresses that {@code trusted} stands for
   * @param doubts what only the operator can settle
   */
  record Found(List<Proposal> trusted, List<String> ranges, List<String> doubts) {}

  private ProxyFinder() {}

  static Found in(List<LogEntry> entries) {
    Map<String, List<LogEntry>> byPeer =
        entries.stream().collect(Collectors.groupingBy(LogEntry::client));
    Found found = new Found(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    Map<Cdn, Integer> cdns = new LinkedHashMap<>();
    List<List<LogEntry>> busiestFirst =
        byPeer.values().stream()
            .sorted(
                Comparator.comparingInt(List<LogEntry>::size)
                    .reversed()
                    .thenComparing(own -> own.get(0).client()))
            .toList();
    for (List<LogEntry> own : busiestFirst) {
      String client = own.get(0).client();
      Address peer = Address.parseHop(client, 0, client.length());
      Cdn cdn = peer == null ? null : Cdn.at(peer);
      if (cdn != null) {
        cdns.merge(cdn, own.size(), Integer::sum);
      } else if (peer != null && found.trusted().size() + found.doubts().size() < MAX_PROXIES) {
        judge(peer, own, entries.size(), found);
      }
    }
    cdns.forEach(
        (cdn, requests) -> {
          // Other people's sites fetch through the same CDNs, so a trickle proves nothing.
          if (requests * 10L >= entries.size()) {
            cdn.lists()
                .forEach(
                    list ->
                        found
                            .trusted()
                            .add(
                                new Proposal(
                                    list,
                                    share(requests, entries.size())
                                        + " of the requests came from "
                                        + cdn.name()
                                        + ".")));
            cdn.ranges().ranges().forEach(range -> found.ranges().add(range.toString()));
          }
        });
    return found;
  }

  private static void judge(Address peer, List<LogEntry> own, int all, Found found) {
    long visitors =
        own.stream()
            .map(entry -> entry.headers().get("x-forwarded-for"))
            .filter(Objects::nonNull)
            .distinct()
            .count();
    boolean internal = AddressSet.INTERNAL.contains(peer);
    boolean dominant = own.size() >= MIN_REQUESTS && own.size() * 2L > all;
    String share = share(own.size(), all);
    if (visitors >= MIN_VISITORS && (internal || own.size() * 5L >= all)) {
      found
          .trusted()
          .add(
              new Proposal(
                  peer.toString(),
                  "It forwarded "
                      + share
                      + " of the requests, for "
                      + visitors
                      + " visitors."
                      + (internal ? "" : " Remove it unless it is yours.")));
      found.ranges().add(peer.toString());
    } else if (dominant && internal) {
      found
          .trusted()
          .add(
              new Proposal(
                  peer.toString(),
                  "This private address sent "
                      + share
                      + " of the requests, as a load balancer does."));
      found.ranges().add(peer.toString());
      found
          .doubts()
          .add(
              "The log does not name the visitors behind "
                  + peer
                  + ", so the limits below are for all of them together. Log X-Forwarded-For, and run this again.");
    } else if (dominant || (visitors >= MIN_VISITORS && own.size() >= MIN_REQUESTS)) {
      found
          .doubts()
          .add(
              peer
                  + " sent "
                  + share
                  + " of the requests. If it is your load balancer or CDN, add it to clients.trusted_proxies.");
    }
  }

  private static String share(long part, long all) {
    return part * 100 < all ? "under 1%" : Math.round(100.0 * part / all) + "%";
  }
}
