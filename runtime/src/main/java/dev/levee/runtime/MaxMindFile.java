package dev.levee.runtime;

import com.maxmind.db.CHMCache;
import com.maxmind.db.DatabaseRecord;
import com.maxmind.db.InvalidDatabaseException;
import com.maxmind.db.InvalidNetworkException;
import com.maxmind.db.MaxMindDbConstructor;
import com.maxmind.db.MaxMindDbParameter;
import com.maxmind.db.Reader;
import dev.levee.core.geo.GeoDatabase;
import dev.levee.core.geo.Place;
import dev.levee.core.net.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * A database in MaxMind's format. It is read into memory, because a mapped file that is overwritten
 * in place would crash its readers.
 */
public final class MaxMindFile implements GeoDatabase {
  private static final Logger LOG = LoggerFactory.getLogger(MaxMindFile.class);

  /** The old and the new content are both in memory during a reload. */
  private static final long MAX_BYTES = Runtime.getRuntime().maxMemory() / 4;

  private static final int SAMPLED_NETWORKS = 1000;
  private static final int CACHED_VALUES = 1024;
  private static final Pattern COUNTRY = Pattern.compile("[A-Za-z]{2}");
  private static final Pattern ASN = Pattern.compile("(?:AS)?([1-9][0-9]{0,9})");

  /** The fields of a record, as MaxMind, DB-IP, IPinfo and ip-location-db name them. */
  public static final class Fields {
    private final Place place;

    @MaxMindDbConstructor
    public Fields(
        @MaxMindDbParameter(name = "country") @Nullable Object country,
        @MaxMindDbParameter(name = "country_code") @Nullable Object countryCode,
        @MaxMindDbParameter(name = "autonomous_system_number") @Nullable Object number,
        @MaxMindDbParameter(name = "autonomous_system_organization") @Nullable Object organization,
        @MaxMindDbParameter(name = "asn") @Nullable Object asn,
        @MaxMindDbParameter(name = "as_name") @Nullable Object asName,
        @MaxMindDbParameter(name = "name") @Nullable Object name,
        @MaxMindDbParameter(name = "traits") @Nullable Object traits) {
      place =
          country(countryCode)
              .or(country(country instanceof Map ? member(country, "iso_code") : country))
              .or(network(number, organization))
              .or(network(asn, asName != null ? asName : name))
              .or(
                  network(
                      member(traits, "autonomous_system_number"),
                      member(traits, "autonomous_system_organization")));
    }

    private static @Nullable Object member(@Nullable Object map, String name) {
      return map instanceof Map<?, ?> members ? members.get(name) : null;
    }

    /** DB-IP writes ZZ for a country that it does not know. */
    private static Place country(@Nullable Object value) {
      return value instanceof String code && COUNTRY.matcher(code).matches() && !code.equals("ZZ")
          ? new Place(code.toUpperCase(Locale.ROOT), null, null)
          : Place.UNKNOWN;
    }

    private static Place network(@Nullable Object number, @Nullable Object name) {
      Matcher asn = number == null ? null : ASN.matcher(number.toString());
      return asn != null && asn.matches()
          ? new Place(
              null,
              Long.valueOf(asn.group(1)),
              name instanceof String text && !text.isBlank() ? text : null)
          : Place.UNKNOWN;
    }
  }

  private final Path path;
  private final Reader reader;
  private final Set<Place.Part> parts = EnumSet.noneOf(Place.Part.class);
  private final ThrottledLog faults = new ThrottledLog(LOG, 1, Duration.ofMinutes(1));

  private MaxMindFile(Path path) throws IOException, InvalidNetworkException {
    this.path = path;
    reader = new Reader(path.toFile(), Reader.FileMode.MEMORY, new CHMCache(CACHED_VALUES));
    Iterator<DatabaseRecord<Fields>> networks = reader.networks(Fields.class);
    for (int i = 0; i < SAMPLED_NETWORKS && networks.hasNext(); i++) {
      Place place = networks.next().data().place;
      for (Place.Part part : Place.Part.values()) {
        if (part.of(place) != null) {
          parts.add(part);
        }
      }
    }
  }

  /** Throws with a message that says what is wrong with the file. */
  static MaxMindFile read(Path path) throws IOException {
    if (!Files.exists(path)) {
      throw new NoSuchFileException(path.toString());
    }
    if (!Files.isRegularFile(path)) {
      throw new IOException("it is not a file; name the .mmdb file itself");
    }
    if (Files.size(path) > MAX_BYTES) {
      throw new IOException(
          "it is larger than a quarter of the heap ("
              + (MAX_BYTES >> 20)
              + " MB); use a country database in place of a city one, or give Levee more memory");
    }
    MaxMindFile file;
    try {
      file = new MaxMindFile(path);
    } catch (InvalidDatabaseException | InvalidNetworkException | RuntimeException e) {
      // Not as the cause, which messages would show in place of this advice.
      IOException damaged =
          new IOException(
              "it is not a whole database in MaxMind's format; unpack it if it is an archive, or download it again");
      damaged.addSuppressed(e);
      throw damaged;
    }
    if (file.parts.isEmpty()) {
      throw new IOException("it has neither countries nor network numbers; use another database");
    }
    return file;
  }

  /** The parts of a place that its first networks have. */
  Set<Place.Part> parts() {
    return parts;
  }

  Instant built() {
    return reader.getMetadata().buildTime();
  }

  @Override
  public Place find(Address address) {
    if (!address.isV4() && reader.getMetadata().ipVersion() == 4) {
      return Place.UNKNOWN;
    }
    try {
      byte[] bytes = ByteBuffer.allocate(16).putLong(address.high()).putLong(address.low()).array();
      // InetAddress turns a mapped address into its IPv4 form.
      Fields fields = reader.get(InetAddress.getByAddress(bytes), Fields.class);
      return fields == null ? Place.UNKNOWN : fields.place;
    } catch (IOException | RuntimeException e) {
      faults
          .at(Level.WARN)
          .addKeyValue("file", path)
          .log("a geo database is damaged, so some addresses are unknown; download it again");
      return Place.UNKNOWN;
    }
  }
}
