package dev.levee.core.yaml;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * {@code ${NAME}} and {@code ${NAME:-default}}. Each reference is hidden behind a marker while the
 * YAML is parsed, so its braces need no quotes, and a variable's value is never read as YAML.
 */
final class Variables {
  private static final Pattern REFERENCE =
      Pattern.compile("\\$(\\$)?\\{([A-Za-z_]\\w*)(?::-([^}\\n]*))?}");
  private static final Pattern MARKER = Pattern.compile("\uE000([0-9]{1,7})\uE001");

  private record Reference(String text, boolean escaped, String name, @Nullable String fallback) {}

  private final Map<String, String> environment;
  private final List<Reference> references = new ArrayList<>();

  Variables(Map<String, String> environment) {
    this.environment = environment;
  }

  String hide(String yaml) {
    return REFERENCE
        .matcher(yaml)
        .replaceAll(
            found -> {
              references.add(
                  new Reference(
                      found.group(), found.group(1) != null, found.group(2), found.group(3)));
              return "\uE000" + (references.size() - 1) + "\uE001";
            });
  }

  /**
   * Replaces markers by values; {@code whenUnset} is given the name of a variable that has none.
   */
  String fill(String text, UnaryOperator<String> whenUnset) {
    if (text.indexOf('\uE000') < 0) {
      return text;
    }
    return MARKER
        .matcher(text)
        .replaceAll(
            found -> {
              int index = Integer.parseInt(found.group(1));
              return Matcher.quoteReplacement(
                  index < references.size()
                      ? value(references.get(index), whenUnset)
                      : found.group());
            });
  }

  private String value(Reference reference, UnaryOperator<String> whenUnset) {
    if (reference.escaped()) {
      return reference.text().substring(1);
    }
    String value = environment.get(reference.name());
    if (reference.fallback() != null && (value == null || value.isEmpty())) {
      return reference.fallback();
    }
    return value != null ? value : whenUnset.apply(reference.name());
  }
}
