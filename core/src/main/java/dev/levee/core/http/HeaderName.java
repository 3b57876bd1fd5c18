package dev.levee.core.http;

import dev.levee.core.yaml.Node;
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

  /** The name in lower case, for looking it up in a {@link Request}. */
  public static String read(Node node) {
    return checked(node.text(), node).toLowerCase(Locale.ROOT);
  }
}
