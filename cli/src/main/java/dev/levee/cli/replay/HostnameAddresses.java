package dev.levee.cli.replay;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Gives each client of a log an address. Old logs name hosts, and nothing is looked up: each name
 * gets a /48 of its own in the reserved 100::/8, and is put back in the report.
 */
final class HostnameAddresses {
  private static final int MAX_NAMES = 100_000;
  private static final long RESERVED = 0x01L << 56;
  private static final long UNIQUE_LOCAL = 0xfdL << 56;
  private static final Pattern STAND_IN =
      Pattern.compile("\\b(?:1|fd)[0-9a-f]{2}:[0-9a-f:]+(?:/[0-9]+)?");

  private final Map<Address, String> names = new LinkedHashMap<>(1024, 0.75f, true);

  Address addressOf(String client) {
    Address address = Address.parseHop(client, 0, client.length());
    if (address != null) {
      return address;
    }
    String name = client.toLowerCase(Locale.ROOT);
    long hash = 0;
    for (int i = 0; i < name.length(); i++) {
      hash = (hash + name.charAt(i)) * 0x9e3779b97f4a7c15L;
      hash ^= hash >>> 29;
    }
    // "-", "unknown", "unix:" and a bare host name are no one client on the internet.
    boolean internal = name.indexOf('.') < 0 || name.startsWith("localhost.");
    address = new Address((internal ? UNIQUE_LOCAL : RESERVED) | (hash >>> 24 << 16), 0);
    if (names.put(address, name) == null && names.size() > MAX_NAMES) {
      names.remove(names.keySet().iterator().next());
    }
    return address;
  }

  /** The text with host names in place of the addresses that stood in for them. */
  String named(String text) {
    return names.isEmpty()
        ? text
        : STAND_IN
            .matcher(text)
            .replaceAll(
                match -> {
                  AddressRange range = AddressRange.parse(match.group());
                  String name = range == null ? null : names.get(range.first());
                  return Matcher.quoteReplacement(name == null ? match.group() : name);
                });
  }

  AttackRecord.Attack named(AttackRecord.Attack attack) {
    Decision d = attack.decision();
    Map<String, Object> evidence = new LinkedHashMap<>(attack.evidence());
    evidence.replaceAll(
        (key, value) ->
            value instanceof List<?> items
                ? items.stream().map(item -> named(item.toString())).toList()
                : value);
    Decision decision =
        new Decision(
            d.action(),
            named(d.target()),
            d.scenario(),
            d.sinceMillis(),
            d.untilMillis(),
            d.factor(),
            named(d.reason()));
    return new AttackRecord.Attack(
        attack.id(), attack.service(), decision, attack.enforced(), evidence);
  }
}
