package dev.levee.core.respond;

import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Suggestions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The operator's text with {@link Variable}s in braces. Other braces stay, so JSON and CSS need no
 * escaping.
 *
 * @param texts what stands before, between and after the variables
 */
record Template(List<String> texts, List<Variable> variables, Escape escape) {
  private static final Pattern PLACE = Pattern.compile("\\{([a-z_]+)}");

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  static Template parse(String text, Escape escape) {
    List<String> names =
        Stream.of(Variable.values()).map(variable -> Keywords.normalize(variable.name())).toList();
    List<String> texts = new ArrayList<>();
    List<Variable> variables = new ArrayList<>();
    int end = 0;
    for (Matcher place = PLACE.matcher(text); place.find(); end = place.end()) {
      if (!names.contains(place.group(1))) {
        throw new IllegalArgumentException(
            "unknown variable " + place.group() + "; " + Suggestions.advice(place.group(1), names));
      }
      texts.add(text.substring(end, place.start()));
      variables.add(Variable.valueOf(place.group(1).toUpperCase(Locale.ROOT)));
    }
    texts.add(text.substring(end));
    return new Template(texts, variables, escape);
  }

  boolean isComplete(Variable.Scope scope) {
    return variables.stream().allMatch(variable -> variable.in(scope) != null);
  }

  /** A missing number is 0, so that JSON stays valid. Missing text is empty. */
  String fill(Variable.Scope scope) {
    StringBuilder out = new StringBuilder(texts.get(0));
    for (int i = 0; i < variables.size(); i++) {
      Object value = variables.get(i).in(scope);
      if (value == null) {
        out.append(variables.get(i).isNumber() ? "0" : "");
      } else {
        out.append(variables.get(i) == Variable.CHALLENGE ? value : escape.apply(value.toString()));
      }
      out.append(texts.get(i + 1));
    }
    return out.toString();
  }
}
