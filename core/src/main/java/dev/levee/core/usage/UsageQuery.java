package dev.levee.core.usage;

import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.client.User;
import dev.levee.core.geo.Place;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Subject;
import dev.levee.core.rule.SubjectPart;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whom an operator asks about: an address, {@code key:NAME}, {@code user:NAME}, {@code org:NAME},
 * {@code role:NAME}, {@code global}, or a value such as {@code json.email=ann@example.com}.
 * Several, with commas between them, reach the limits that count by a combination.
 *
 * @param id the first of them, as stores name it
 * @param range the address or range that was given, if any
 * @param client what chooses the amounts
 * @param tokens the subject for each part that is known
 * @param named the tokens that the operator gave, not those that follow from them
 */
record UsageQuery(
    String id,
    @Nullable AddressRange range,
    Client client,
    Map<SubjectPart, String> tokens,
    Set<String> named) {
  private static final Pattern NEXT = Pattern.compile(",\\s*(?=[\\w.-]+[:=]|[0-9.]+(?:,|$))");

  static UsageQuery parse(String text, Rules rules, List<ApiKey> keys, KeyedHash hash) {
    Map<SubjectPart, String> tokens = new LinkedHashMap<>();
    Set<String> named = new LinkedHashSet<>();
    AddressRange asked = null;
    ApiKey key = null;
    String[] terms = NEXT.split(text.strip(), -1);
    for (String term : terms) {
      AddressRange range = AddressRange.parse(term);
      String[] halves = term.split("[:=]", 2);
      if (range != null) {
        asked = range;
        AddressRange subnet =
            AddressRange.around(
                range.first(), rules.clients().subnetV4(), rules.clients().subnetV6());
        boolean several = RangeMembers.several(range, rules.clients());
        if (several && terms.length > 1 && !subnet.equals(range)) {
          throw new IllegalArgumentException(
              "no limit counts by "
                  + range
                  + " together with something else; give one address, or a subnet like "
                  + subnet);
        }
        if (subnet.covers(range)) {
          tokens.put(SubjectPart.parse("subnet"), subnet.toString());
        }
        if (several) {
          named.add(range.toString());
        } else {
          tokens.put(SubjectPart.parse("ip"), rules.clients().network(range.first()));
          named.add(rules.clients().network(range.first()));
        }
      } else if (term.equals("global")) {
        named.add(Subject.EVERYONE);
      } else if (halves.length < 2 || halves[1].isBlank()) {
        throw new IllegalArgumentException(
            "that is not a client; give an address, key:NAME, user:NAME, org:NAME or a value like json.email=ann@example.com");
      } else if (halves[0].equals("key")) {
        key = known(halves[1], keys);
        tokens.put(SubjectPart.parse("api_key"), term);
        named.add(term);
      } else {
        SubjectPart part = SubjectPart.parse(halves[0]);
        String token =
            part.kind() == SubjectPart.Kind.USER
                ? user(term, halves[1], hash)
                : part.storeKey(halves[1].strip(), hash);
        tokens.put(part, token);
        named.add(token);
        key =
            key == null && part.kind() == SubjectPart.Kind.ORG
                ? keys.stream().filter(one -> halves[1].equals(one.org())).findFirst().orElse(null)
                : key;
      }
    }
    if (key != null && key.org() != null) {
      tokens.putIfAbsent(
          SubjectPart.parse("org"), SubjectPart.parse("org").storeKey(key.org(), hash));
    }
    Place place =
        asked == null || !tokens.containsKey(SubjectPart.parse("subnet"))
            ? Place.UNKNOWN
            : rules.clients().geo().find(asked.first());
    for (Place.Part known : Place.Part.values()) {
      SubjectPart part = SubjectPart.parse(known.name());
      String value = known.of(place);
      if (value != null) {
        tokens.putIfAbsent(part, part.storeKey(value, hash));
      }
    }
    tokens.put(SubjectPart.parse("global"), Subject.EVERYONE);
    return new UsageQuery(
        named.iterator().next(),
        asked,
        new Client(Address.LOOPBACK, "", false, key, null, null),
        tokens,
        named);
  }

  private static ApiKey known(String name, List<ApiKey> keys) {
    return keys.stream()
        .filter(key -> key.name().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException("no key has that name; list them with 'levee keys'"));
  }

  /** {@code user:} takes a hash from an event or a name; {@code user=} always takes a name. */
  static String user(String term, String value, KeyedHash hash) {
    boolean hashed = term.startsWith(Client.USER) && value.matches("(?=.*[A-Z])[\\w-]{16}");
    return hashed ? term : User.idOf(value, hash);
  }

  /** The subject on a limit, or null if too little is known. */
  @Nullable String subject(Subject per) {
    List<String> parts = new ArrayList<>();
    for (SubjectPart part : per.parts()) {
      String token = tokens.get(part);
      if (token == null
          && (range == null
              || part.kind() == SubjectPart.Kind.PATH
              || part.kind() == SubjectPart.Kind.PARAM
              || !tokens.containsKey(SubjectPart.parse("ip")))) {
        return null;
      }
      parts.add(token != null ? token : tokens.get(SubjectPart.parse("ip")));
    }
    return String.join("+", parts);
  }

  /** Whether the address stands in for a value here, as it does for requests that lack one. */
  boolean standsIn(Subject per) {
    return !tokens.keySet().containsAll(per.parts());
  }

  boolean owns(String subject) {
    return Stream.of(subject.split("\\+", -1)).anyMatch(named::contains);
  }
}
