package dev.levee.core.geo;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import dev.levee.core.yaml.Node;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Reads {@code clients.geo} and the conditions that use it, in any order. A config has one. */
public final class GeoReader {
  private static final String UNKNOWN = "UNKNOWN";
  private static final String PRIVATE = "PRIVATE";
  private static final long MAX_ASN = 0xffff_ffffL;

  /** Kosovo has no ISO code, and the databases use XK. */
  private static final List<String> COUNTRIES =
      Stream.concat(Stream.of(Locale.getISOCountries()), Stream.of("XK")).toList();

  private final GeoLookup lookup = new GeoLookup();
  private final List<Node> users = new ArrayList<>();

  private GeoReader() {}

  /** The reader of the config that this value is in. */
  public static GeoReader of(Node node) {
    return node.shared(GeoReader.class, GeoReader::new);
  }

  /** Reads {@code clients.geo}. */
  public GeoLookup files(Node node) {
    lookup.files(node.each(item -> item.file().toAbsolutePath()).stream().distinct().toList());
    return lookup;
  }

  /** Notes that the rule at this value cannot work without a part of the place. */
  public void need(Place.Part part, Node where) {
    lookup.needed().add(part);
    users.add(where);
  }

  /** Reads the value of a {@code country} or {@code asn} condition. */
  public Predicate<Address> condition(Place.Part part, Node node) {
    need(part, node);
    Set<String> wanted = new HashSet<>();
    node.each(item -> values(part, item)).forEach(wanted::addAll);
    return address -> {
      String value = part.of(lookup.find(address));
      return wanted.contains(
          value != null ? value : AddressSet.INTERNAL.contains(address) ? PRIVATE : UNKNOWN);
    };
  }

  /** Call when the whole config has been read. */
  public void finish() {
    if (lookup.files().isEmpty()) {
      users.forEach(
          node ->
              node.reject(
                  "this needs a database of addresses; list a MaxMind-format file in clients.geo"));
    }
  }

  private static List<String> values(Place.Part part, Node item) {
    String text = item.text().toUpperCase(Locale.ROOT).replaceAll("\\bASN?\\s*(?=\\d)", "");
    return Stream.of(text.split("[\\s,]+", -1))
        .map(
            word ->
                word.equals(UNKNOWN) || word.equals(PRIVATE)
                    ? word
                    : part == Place.Part.COUNTRY ? country(word, item) : asn(word, item))
        .toList();
  }

  private static String country(String word, Node item) {
    if (COUNTRIES.contains(word)) {
      return word;
    }
    String advice =
        word.equals("UK")
            ? "write GB"
            : COUNTRIES.stream()
                .filter(code -> isNamed(code, item.text()))
                .map(code -> "write " + code)
                .findFirst()
                .orElse("write two letters, like SE, or unknown or private");
    throw item.mistake("'" + item.text() + "' is not a country code; " + advice);
  }

  private static boolean isNamed(String code, String name) {
    Locale country = new Locale.Builder().setRegion(code).build();
    return country.getDisplayCountry(Locale.ENGLISH).equalsIgnoreCase(name)
        || (!code.equals("XK") && country.getISO3Country().equalsIgnoreCase(name));
  }

  private static String asn(String digits, Node item) {
    if (!digits.matches("0*[1-9][0-9]{0,9}") || Long.parseLong(digits) > MAX_ASN) {
      throw item.mistake(
          "'" + item.text() + "' is not a network's number; write it like 64500 or AS64500");
    }
    return "AS" + Long.parseLong(digits);
  }
}
