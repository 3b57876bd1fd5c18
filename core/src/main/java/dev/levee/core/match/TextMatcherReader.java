package dev.levee.core.match;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import dev.levee.core.net.Address;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Reads a test on text: a value, a map of tests that must all hold, or a list of alternatives. */
record TextMatcherReader(MatchMode breadth) {
  /** A missing value is tested as an empty one. */
  Predicate<List<String>> read(Node node) {
    Predicate<String> test = readOne(node);
    return values -> breadth.holds(values.isEmpty() ? List.of("") : values, test);
  }

  /** The test on a single value. */
  Predicate<String> readOne(Node node) {
    return alternatives(node, expected -> expected::equals);
  }

  /** As {@link #read}, and a plain value may hold {@code *}, as in {@code *.example.com}. */
  Predicate<List<String>> readHost(Node node) {
    Predicate<String> test =
        alternatives(
            node, expected -> text -> PathPattern.glob(expected.toLowerCase(Locale.ROOT), text));
    return values -> breadth.holds(values.isEmpty() ? List.of("") : values, test);
  }

  private Predicate<String> alternatives(Node node, Function<String, Predicate<String>> plain) {
    if (node.isAbsent()) {
      throw node.mistake("the test is missing; give a value, or one like { empty: false }");
    }
    Predicate<String> any = text -> false;
    for (Node item : node.items()) {
      any = any.or(item.isMap() ? all(item) : folded(plain.apply(breadth.fold(item.text()))));
    }
    return any;
  }

  private Predicate<String> all(Node node) {
    Section tests =
        node.section("equals", "prefix", "suffix", "contains", "regex", "empty", "is_ip");
    if (node.entries().isEmpty()) {
      throw node.mistake("the test is empty; use equals, prefix, suffix, contains, regex or empty");
    }
    return Stream.of(
            tests.optional("equals", value -> compare(value, String::equals)),
            tests.optional("prefix", value -> compare(value, String::startsWith)),
            tests.optional("suffix", value -> compare(value, String::endsWith)),
            tests.optional("contains", value -> compare(value, String::contains)),
            tests.optional("regex", this::regex),
            tests.optional("empty", value -> whether(value.flag(), String::isBlank)),
            tests.optional("is_ip", value -> whether(value.flag(), TextMatcherReader::isAddress)))
        .filter(Objects::nonNull)
        .reduce(Predicate::and)
        .orElse(text -> false);
  }

  private Predicate<String> compare(Node node, BiPredicate<String, String> relation) {
    List<String> expected = node.each(item -> breadth.fold(item.verbatim()));
    return folded(
        text -> {
          for (String one : expected) {
            if (relation.test(text, one)) {
              return true;
            }
          }
          return false;
        });
  }

  private Predicate<String> folded(Predicate<String> test) {
    return text -> test.test(breadth.fold(text));
  }

  private Predicate<String> regex(Node node) {
    try {
      Pattern pattern =
          Pattern.compile(
              node.verbatim(), breadth == MatchMode.ANY_READING ? Pattern.CASE_INSENSITIVE : 0);
      return text -> pattern.matcher(text).find();
    } catch (PatternSyntaxException e) {
      throw node.mistake(
          "bad pattern '"
              + node.verbatim()
              + "': "
              + e.getDescription()
              + "; use RE2 syntax, which has no look-around or back-references");
    }
  }

  private static Predicate<String> whether(boolean wanted, Predicate<String> test) {
    return wanted ? test : test.negate();
  }

  private static boolean isAddress(String text) {
    return Address.parseHop(text, 0, text.length()) != null;
  }
}
