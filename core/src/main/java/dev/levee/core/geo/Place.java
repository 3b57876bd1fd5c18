package dev.levee.core.geo;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where an address is. Each part is null if no database has it.
 *
 * @param country its two-letter ISO 3166 code, in upper case
 * @param asn the number of the autonomous system that announces it
 * @param asName who runs that system
 */
public record Place(@Nullable String country, @Nullable Long asn, @Nullable String asName) {
  public static final Place UNKNOWN = new Place(null, null, null);

  /** The parts that rules can use. */
  public enum Part {
    COUNTRY,
    ASN;

    /** This part as configs, stores and messages write it, or null if it is unknown. */
    public @Nullable String of(Place place) {
      return this == COUNTRY ? place.country : place.asn == null ? null : "AS" + place.asn;
    }
  }

  /** This place, with the other's parts where it has none. */
  public Place or(Place other) {
    Place network = asn != null ? this : other;
    return new Place(country != null ? country : other.country, network.asn, network.asName);
  }

  /** The known parts, named as in attack records and the API. */
  public Map<String, Object> members() {
    Map<String, Object> members = new LinkedHashMap<>();
    if (country != null) {
      members.put("country", country);
    }
    if (asn != null) {
      members.put("asn", asn);
    }
    if (asName != null) {
      members.put("as_name", asName);
    }
    return members;
  }

  /** The reverse of {@link #members}. Other members are ignored. */
  public static Place from(Map<String, Object> members) {
    return new Place(
        members.get("country") instanceof String country ? country : null,
        members.get("asn") instanceof Number asn ? asn.longValue() : null,
        members.get("as_name") instanceof String name ? name : null);
  }

  /** The client, and this place in brackets if anything is known of it. */
  public String after(String client) {
    return equals(UNKNOWN) ? client : client + " (" + this + ")";
  }

  /** Such as {@code SE AS29518 Bredband2 AB}; empty if nothing is known. */
  @Override
  public String toString() {
    return Stream.of(country, Part.ASN.of(this), asName)
        .filter(Objects::nonNull)
        .collect(Collectors.joining(" "));
  }
}
