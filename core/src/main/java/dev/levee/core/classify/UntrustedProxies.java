package dev.levee.core.classify;

import dev.levee.core.client.Client;
import dev.levee.core.http.Request;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import dev.levee.core.units.Units;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Notices a CDN or a load balancer that is missing from {@code trusted_proxies}. Thread-safe.
 *
 * <p>Anyone can send a forwarding header. A sender passes for an edge only while it carries
 * ordinary traffic of several addresses, and even then its evidence still weighs something.
 */
final class UntrustedProxies {
  private static final List<String> HEADERS =
      List.of(
          "cf-connecting-ip",
          "true-client-ip",
          "fastly-client-ip",
          "x-real-ip",
          "cloudfront-viewer-address");
  private static final int PEOPLE = 5;

  /** A miss takes back the credit of this many pages. */
  private static final int MISS_COST = 2;

  private static final int MAX_NAMED = 8;

  private final RecentCounts people = new RecentCounts(13, Units.HOUR);
  private final RecentCounts peopleByEdge = new RecentCounts(11, Units.HOUR);
  private final RecentCounts credit = new RecentCounts(11, Units.HOUR);

  /** The line to add for each proxy that was noticed, and when it was last seen. */
  private record Noticed(String trust, long minute) {}

  private final Map<String, Noticed> noticed = new ConcurrentHashMap<>();

  /** {@code FORWARDED}, {@code EDGE}, or null for a client that speaks for itself. */
  @Nullable Trait traitOf(RequestAttributes request, long nowMillis) {
    if (visitor(request) == null) {
      return null;
    }
    return isEdge(RecentCounts.key(0, request.client().network()), nowMillis)
        ? Trait.EDGE
        : Trait.FORWARDED;
  }

  /** Takes an answer that was a page, or a miss. */
  void saw(RequestAttributes request, boolean served, long nowMillis) {
    Client client = request.client();
    Cdn cdn = Cdn.at(client.address());
    if (cdn != null) {
      notice(cdn.name(), cdn.trust(), nowMillis);
      return;
    }
    Address visitor = visitor(request);
    if (visitor == null) {
      return;
    }
    long edge = RecentCounts.key(0, client.network());
    credit.add(edge, served ? 1 : -MISS_COST, nowMillis);
    if (served && people.mark(RecentCounts.key(edge, visitor.toString()), nowMillis)) {
      peopleByEdge.add(edge, 1, nowMillis);
    }
    if (isEdge(edge, nowMillis)) {
      String address = client.address().toString();
      notice(address, "trusted_proxies: [\"" + address + "\"]", nowMillis);
    }
  }

  /** One for each proxy that was seen since then. */
  List<SetupWarning> warnings(long sinceMillis) {
    noticed.values().removeIf(seen -> seen.minute() < sinceMillis / Units.MINUTE);
    return new TreeMap<>(noticed)
        .entrySet().stream()
            .map(
                entry ->
                    new SetupWarning(
                        SetupWarning.Kind.UNTRUSTED_PROXY,
                        "requests come through "
                            + entry.getKey()
                            + ", which is not a trusted proxy, so all visitors behind an edge count as one client and attackers among them are not blocked; if it is your CDN or load balancer, add this under clients: "
                            + entry.getValue().trust()))
            .toList();
  }

  private boolean isEdge(long edge, long nowMillis) {
    return peopleByEdge.get(edge, nowMillis) >= PEOPLE && credit.has(edge, nowMillis);
  }

  private void notice(String proxy, String trust, long nowMillis) {
    Noticed before = noticed.get(proxy);
    long minute = nowMillis / Units.MINUTE;
    if (before == null ? noticed.size() < MAX_NAMED : before.minute() < minute) {
      noticed.put(proxy, new Noticed(trust, minute));
    }
  }

  /** The public address that the client says it forwards for. */
  private static @Nullable Address visitor(RequestAttributes attributes) {
    Request request = attributes.request();
    String line = request.header("x-forwarded-for");
    // Behind a trusted proxy the list holds the client itself, and is a claim only if it has more.
    if (line != null
        && attributes.client().trustedPeer()
        && line.indexOf(',') < 0
        && request.headers("x-forwarded-for").size() == 1) {
      return null;
    }
    if (line == null) {
      line = request.header("forwarded");
      int start = line == null ? -1 : line.toLowerCase(Locale.ROOT).indexOf("for=");
      line = line == null || start < 0 ? null : line.substring(start + 4).split(";", 2)[0];
    }
    for (int i = 0; line == null && i < HEADERS.size(); i++) {
      line = request.header(HEADERS.get(i));
    }
    if (line == null) {
      return null;
    }
    int comma = line.indexOf(',');
    Address visitor = Address.parseHop(line, 0, comma < 0 ? line.length() : comma);
    return visitor == null
            || visitor.equals(attributes.client().address())
            || AddressSet.INTERNAL.contains(visitor)
        ? null
        : visitor;
  }
}
