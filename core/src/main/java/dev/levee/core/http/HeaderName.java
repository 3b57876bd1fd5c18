package dev.levee.core.http;

import dev.levee.core.yaml.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Reads header names from the config. */
public final class HeaderName {
  private HeaderName() {}

  /** The name as written, for a response. */
  public static String checked(String name, Node where) {
    if (!name.matches("[A-Za-z0-9!#$%&'*+.^_`|~-]+")) {
      throw where.mistake("'" + name + "' is not a header name; use letters, digits and dashes");
    }
    return name;
  }

  /**
   * The name, then the others that CGI, WSGI and PHP take for it: an underscore may stand for any
   * of its first few dashes.
   */
  public static List<String> spellings(String name) {
    List<String> all = new ArrayList<>(List.of(name));
    for (int at = name.indexOf('-'); at >= 0 && all.size() < 16; at = name.indexOf('-', at + 1)) {
      for (String one : List.copyOf(all)) {
        all.add(one.substring(0, at) + "_" + one.substring(at + 1));
      }
    }
    return List.copyOf(all);
  }

  /** The name in lower case, for looking it up in a {@link Request}. */
  public static String read(Node node) {
    return checked(node.text(), node).toLowerCase(Locale.ROOT);
  }
}
