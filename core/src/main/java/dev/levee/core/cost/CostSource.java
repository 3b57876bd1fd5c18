package dev.levee.core.cost;

import dev.levee.core.http.HeaderName;
import dev.levee.core.yaml.Node;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One place in the app's answer that tells a cost.
 *
 * @param name of the header or the JSON field; empty for the bytes
 */
public record CostSource(Kind kind, String name) {
  private static final Pattern FORM =
      Pattern.compile("(?i)response\\.(?:(bytes)|(header|json)\\.(\\S+))");

  /** The kinds of place. */
  public enum Kind {
    HEADER,
    JSON,
    BYTES
  }

  public static CostSource read(Node node) {
    Matcher form = FORM.matcher(node.text());
    if (!form.matches()) {
      throw node.mistake(
          "'"
              + node.text()
              + "' is no part of an answer; write response.header.NAME, response.json.PATH or response.bytes");
    }
    if (form.group(1) != null) {
      return new CostSource(Kind.BYTES, "");
    }
    String name = form.group(3).toLowerCase(Locale.ROOT);
    return form.group(2).equalsIgnoreCase("json")
        ? new CostSource(Kind.JSON, name)
        : new CostSource(Kind.HEADER, HeaderName.checked(name, node));
  }

  @Override
  public String toString() {
    return "response." + kind.name().toLowerCase(Locale.ROOT) + (name.isEmpty() ? "" : "." + name);
  }
}
