package dev.levee.core.classify;

import static java.util.Objects.requireNonNull;

import dev.levee.core.yaml.BuiltIn;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The names and texts that Levee recognises: {@code signatures.yaml}, and what a config adds to it.
 */
public final class Signatures {
  /** The lists, which the file explains. */
  enum Topic {
    SECRET,
    DUMP,
    DUMP_EXTENSION,
    TOOL,
    LOGIN,
    ASSET,
    ASSET_EXTENSION,
    PACKAGE_FOLDER,
    FILE_FOLDER,
    WORD,
    EXPLOIT,
    SCANNER_AGENT,
    PACKAGE_AGENT
  }

  /** One list, divided by how its entries are compared. */
  record Entries(
      List<String> all, Set<String> names, Needles texts, Needles patterns, Needles paths) {
    static Entries of(List<String> all) {
      return new Entries(
          all,
          new HashSet<>(all),
          new Needles(all),
          new Needles(
              all.stream().filter(entry -> entry.contains("*") && !entry.startsWith("/")).toList()),
          new Needles(all.stream().filter(entry -> entry.startsWith("/")).toList()));
    }

    boolean hasName(String segment) {
      return names.contains(segment) || patterns.matches(segment);
    }

    boolean hasPath(String path) {
      return paths.matches(path);
    }

    boolean foundIn(String text) {
      return texts.foundIn(text);
    }
  }

  public static final Signatures BUILT_IN =
      BuiltIn.read(Signatures.class, "signatures.yaml", new Signatures(Map.of())::extend);

  private final Map<Topic, Entries> lists;

  private Signatures(Map<Topic, Entries> lists) {
    this.lists = lists;
  }

  /** These signatures and those of {@code detector.signatures}. */
  public Signatures extend(Node node) {
    Section section =
        node.section(Stream.of(Topic.values()).map(Signatures::keyOf).toArray(String[]::new));
    Map<Topic, Entries> extended = new EnumMap<>(Topic.class);
    for (Topic topic : Topic.values()) {
      List<String> all = new ArrayList<>(lists.containsKey(topic) ? get(topic).all() : List.of());
      all.addAll(section.each(keyOf(topic), item -> entry(topic, item)));
      extended.put(topic, Entries.of(all));
    }
    return new Signatures(extended);
  }

  Entries get(Topic topic) {
    return requireNonNull(lists.get(topic));
  }

  private static String keyOf(Topic topic) {
    return Keywords.normalize(topic.name());
  }

  private static String entry(Topic topic, Node node) {
    String text = node.text().toLowerCase(Locale.ROOT);
    boolean searched = topic.compareTo(Topic.EXPLOIT) >= 0;
    if (text.replace("*", "").length() < (searched ? 3 : 2)) {
      throw node.mistake("'" + text + "' would match ordinary requests; write more of it");
    }
    if (!searched && text.indexOf('/') > 0) {
      throw node.mistake(
          "'"
              + text
              + "' is neither one segment nor a whole path; write it like /"
              + text
              + ", or /*/"
              + text
              + " for any folder");
    }
    return text;
  }
}
