package dev.levee.core.respond;

import dev.levee.core.http.HeaderName;
import dev.levee.core.yaml.Node;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;

/** A header of the operator's own. It is left out of a response that lacks one of its variables. */
public final class HeaderTemplate {
  private static final Set<String> FRAMING =
      Set.of("content-length", "transfer-encoding", "connection", "content-type");

  private final String name;
  private final Template value;

  private HeaderTemplate(String name, Template value) {
    this.name = name;
    this.value = value;
  }

  /** Reads a map from names to templates. */
  public static List<HeaderTemplate> read(Node node) {
    return node.entries().entrySet().stream()
        .map(entry -> entry.getValue().attempt(value -> read(entry.getKey(), value)))
        .filter(Objects::nonNull)
        .toList();
  }

  private static HeaderTemplate read(String name, Node value) {
    if (FRAMING.contains(name.toLowerCase(Locale.ROOT))) {
      throw value.mistake("Levee sets this header itself; remove it");
    }
    if (!value.text().matches("[ -~]*")) {
      throw value.mistake("a header holds one line of ASCII; remove the other characters");
    }
    return new HeaderTemplate(
        HeaderName.checked(name, value), value.parse(text -> Template.parse(text, Escape.HEADER)));
  }

  static void write(
      List<HeaderTemplate> headers, Variable.Scope scope, BiConsumer<String, String> out) {
    for (HeaderTemplate header : headers) {
      if (header.value.isComplete(scope)) {
        out.accept(header.name, header.value.fill(scope));
      }
    }
  }
}
