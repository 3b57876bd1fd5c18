package dev.levee.detector.api;

import dev.levee.core.decision.Decision;
import dev.levee.core.geo.GeoLookup;
import dev.levee.core.geo.Place;
import dev.levee.core.net.AddressRange;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import io.vertx.core.Future;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Which decisions a call is about. The list and the bulk lift share it, so that a lift ends exactly
 * what the list showed.
 *
 * @param words each must match
 * @param asOfMillis decisions made later are left out
 */
record DecisionSearch(
    Decision.@Nullable Action action,
    @Nullable String scenario,
    List<String> words,
    long asOfMillis) {
  private static final int MAX_WORDS = 8;

  static DecisionSearch read(Section section) {
    return new DecisionSearch(
        section.optional("action", node -> node.choice(Decision.Action.class)),
        section.optional("scenario", Node::text),
        section.get("search", node -> node.parse(DecisionSearch::words), List.of()),
        section.get("as_of", node -> node.parse(DecisionSearch::millis), Long.MAX_VALUE));
  }

  /** Whether it leaves out any decision for more than its time. */
  boolean narrows() {
    return action != null || scenario != null || !words.isEmpty();
  }

  /**
   * The test that a decision must pass.
   *
   * @param identify turns {@code user:NAME} into the hash that blocks name the user by
   */
  Future<Predicate<Decision>> compile(GeoLookup places, Function<String, Future<String>> identify) {
    Future<Predicate<Decision>> all = Future.succeededFuture(this::passesFilters);
    for (String word : words) {
      Predicate<Decision> test = test(word, places);
      Future<Predicate<Decision>> next =
          word.startsWith("user:")
              ? identify
                  .apply(word)
                  .otherwise(word)
                  .map(hash -> test.or(decision -> decision.target().equals(hash)))
              : Future.succeededFuture(test);
      all = all.compose(before -> next.map(before::and));
    }
    return all;
  }

  private boolean passesFilters(Decision decision) {
    return decision.sinceMillis() <= asOfMillis
        && (action == null || action == decision.action())
        && (scenario == null || scenario.equals(decision.scenario()));
  }

  private static Predicate<Decision> test(String word, GeoLookup places) {
    AddressRange range = AddressRange.parse(word);
    if (range != null) {
      return decision -> overlap(range, AddressRange.parse(decision.target()));
    }
    String lower = word.toLowerCase(Locale.ROOT);
    int colon = lower.indexOf(':');
    String value = lower.substring(colon + 1);
    return switch (lower.substring(0, colon + 1)) {
      case "scenario:" -> decision -> value.equalsIgnoreCase(decision.scenario());
      case "by:" -> decision -> value.equalsIgnoreCase(decision.by());
      case "country:" -> placed(Place.Part.COUNTRY, value, places);
      case "asn:" -> placed(Place.Part.ASN, value.startsWith("as") ? value : "as" + value, places);
      default ->
          decision ->
              holds(decision.target(), lower)
                  || holds(decision.scenario(), lower)
                  || holds(decision.reason(), lower);
    };
  }

  private static Predicate<Decision> placed(Place.Part part, String value, GeoLookup places) {
    return decision -> value.equalsIgnoreCase(part.of(places.find(decision.target())));
  }

  private static boolean holds(String text, String lowerCaseWord) {
    return text.toLowerCase(Locale.ROOT).contains(lowerCaseWord);
  }

  private static boolean overlap(AddressRange one, @Nullable AddressRange other) {
    return other != null && (one.contains(other.first()) || other.contains(one.first()));
  }

  private static List<String> words(String text) {
    List<String> words = text.isBlank() ? List.of() : List.of(text.strip().split("\\s+", -1));
    if (words.size() > MAX_WORDS) {
      throw new IllegalArgumentException(
          "a search has at most " + MAX_WORDS + " words; remove some");
    }
    return words;
  }

  private static long millis(String text) {
    try {
      return Instant.parse(text).toEpochMilli();
    } catch (DateTimeParseException | ArithmeticException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a time; write it like 2027-01-31T12:00:00Z", e);
    }
  }
}
