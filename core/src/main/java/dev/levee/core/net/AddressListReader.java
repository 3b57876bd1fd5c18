package dev.levee.core.net;

import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.ArrayList;
import java.util.List;

/** Reads addresses and ranges from the config. */
public final class AddressListReader {
  private static final long DEFAULT_REFRESH_MILLIS = Units.HOUR;
  private static final long DEFAULT_FILE_REFRESH_MILLIS = 10 * Units.SECOND;

  private AddressListReader() {}

  /** Reads ranges, and the files and URLs that hold more. */
  public static AddressList read(Node node) {
    List<AddressRange> ranges = new ArrayList<>();
    List<AddressList.Source> sources = new ArrayList<>();
    node.each(
        item ->
            (item.isMap() || item.text().contains("://"))
                ? sources.add(source(item))
                : ranges.addAll(written(item)));
    AddressList list = new AddressList(ranges, sources);
    if (!sources.isEmpty()) {
      node.shared(Fetched.class, Fetched::new).lists.add(list);
    }
    return list;
  }

  /** The lists with files or URLs that have been read from this value's config so far. */
  public static List<AddressList> fetched(Node node) {
    return List.copyOf(node.shared(Fetched.class, Fetched::new).lists);
  }

  private static final class Fetched {
    final List<AddressList> lists = new ArrayList<>();
  }

  /** Reads ranges that are written out. The word {@code private} stands for all internal ones. */
  public static List<AddressRange> ranges(Node node) {
    return node.each(AddressListReader::written).stream().flatMap(List::stream).toList();
  }

  private static List<AddressRange> written(Node node) {
    if (node.text().equalsIgnoreCase("private")) {
      return AddressSet.INTERNAL.ranges();
    }
    List<AddressRange> ranges = new ArrayList<>();
    for (String word : node.text().replaceAll("\\s*/\\s*", "/").split("[\\s,]+", -1)) {
      AddressRange range = AddressRange.parse(word);
      if (range == null) {
        throw node.mistake(
            "'"
                + word
                + "' is not an address or range; write it like 192.0.2.7, 10.0.0.0/8 or \"2001:db8::/32\"");
      }
      ranges.add(range);
    }
    return ranges;
  }

  private static AddressList.Source source(Node node) {
    if (node.isText()) {
      return new AddressList.Source(node.url(), DEFAULT_REFRESH_MILLIS);
    }
    Section source = node.section("file", "url", "refresh");
    if (source.has("file") == source.has("url")) {
      throw node.mistake("a list comes from one place; give either 'file' or 'url'");
    }
    return source.has("file")
        ? new AddressList.Source(
            source.node("file").file().toAbsolutePath().toUri(),
            source.get("refresh", Node::millis, DEFAULT_FILE_REFRESH_MILLIS))
        : new AddressList.Source(
            source.node("url").url(), source.get("refresh", Node::millis, DEFAULT_REFRESH_MILLIS));
  }
}
