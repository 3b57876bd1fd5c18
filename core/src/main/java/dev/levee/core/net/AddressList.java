package dev.levee.core.net;

import dev.levee.core.yaml.Encodings;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Ranges from the config, and from files and URLs that the host reads and reads again. */
public final class AddressList {
  /** A file or URL of ranges. */
  public record Source(URI location, long refreshMillis) {}

  private static final Pattern JSON = Pattern.compile("[\\s\\[]*[{\\[]\\s*\"");

  private final List<AddressRange> written;
  private final List<Source> sources;
  private final Map<Source, List<AddressRange>> loaded = new HashMap<>();
  private volatile AddressSet current;

  public AddressList(List<AddressRange> written, List<Source> sources) {
    this.written = written;
    this.sources = sources;
    this.current = new AddressSet(written);
  }

  /**
   * Finds the ranges in a list of any usual shape: one a line, comma-separated, or strings in JSON.
   * A {@code #} or {@code ;} starts a comment, except in JSON.
   */
  public static List<AddressRange> scan(byte[] content) {
    List<AddressRange> ranges = new ArrayList<>();
    String whole = Encodings.decode(content).replace("\\/", "/");
    // JSON may be one line, and a # in one of its strings would hide the rest.
    String text = JSON.matcher(whole).lookingAt() ? whole : whole.replaceAll("[#;].*", "");
    for (String word : text.split("[\\s,\"'\\[\\]{}]+", -1)) {
      AddressRange range = AddressRange.parse(word);
      if (range != null) {
        ranges.add(range);
      }
    }
    return ranges;
  }

  public List<Source> sources() {
    return sources;
  }

  /** Replaces what one source contributes. */
  public synchronized void update(Source source, List<AddressRange> ranges) {
    loaded.put(source, ranges);
    List<AddressRange> all = new ArrayList<>(written);
    loaded.values().forEach(all::addAll);
    current = new AddressSet(all);
  }

  public AddressSet current() {
    return current;
  }

  public boolean contains(Address address) {
    return current.contains(address);
  }
}
