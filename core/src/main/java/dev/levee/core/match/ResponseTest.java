package dev.levee.core.match;

import dev.levee.core.http.HeaderName;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.http.Response;
import dev.levee.core.http.Statuses;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A test of the app's answer to a login: alternatives, each of parts that must all hold. */
public record ResponseTest(List<Alternative> alternatives) {
  private static final TextMatcherReader TEXT = new TextMatcherReader(MatchMode.ANY_READING);
  private static final Pattern DELETION =
      Pattern.compile("(?i);\\s*(max-age=(0|-)|expires=[^;]*\\b19[0-9]{2}\\b)");

  /** One way to pass the test. A part that is null or empty always holds. */
  public record Alternative(
      @Nullable Statuses status,
      @Nullable Predicate<List<String>> location,
      Map<String, Predicate<List<String>>> headers,
      List<String> cookies,
      @Nullable Predicate<List<String>> body) {
    private boolean holds(Response response, String bodyStart) {
      String place = response.header("location");
      return (status == null || status.contains(response.status()))
          && (location == null
              || (place != null
                  && location.test(List.of(place, RequestTarget.parse(place).rawPath()))))
          && headers.entrySet().stream()
              .allMatch(test -> test.getValue().test(response.headers(test.getKey())))
          && (cookies.isEmpty()
              || setsCookie(
                  response,
                  name -> cookies.stream().anyMatch(wanted -> PathPattern.glob(wanted, name))))
          && (body == null || body.test(List.of(bodyStart)));
    }
  }

  /** Reads statuses, a map of parts, or a list of either. */
  public static ResponseTest read(Node node) {
    if (node.items().isEmpty()) {
      throw node.mistake("the list is empty; name a status, like 404 or 2xx");
    }
    return new ResponseTest(node.each(ResponseTest::alternative));
  }

  public boolean holds(Response response, String bodyStart) {
    return alternatives.stream().anyMatch(one -> one.holds(response, bodyStart));
  }

  /**
   * Whether the answer gives such a cookie a value. Clearing one, as a failed login may, does not
   * count.
   */
  public static boolean setsCookie(Response response, Predicate<String> name) {
    for (String line : response.headers("set-cookie")) {
      String[] pair = line.split(";", 2)[0].split("=", 2);
      if (pair.length == 2
          && name.test(pair[0].strip())
          && !pair[1].replace("\"", "").isBlank()
          && !DELETION.matcher(line).find()) {
        return true;
      }
    }
    return false;
  }

  private static Alternative alternative(Node node) {
    if (!node.isMap()) {
      return new Alternative(Statuses.read(node), null, Map.of(), List.of(), null);
    }
    if (node.entries().isEmpty()) {
      throw node.mistake("the test is empty; use status, location, header, cookie or body");
    }
    Section parts = node.section("status", "location", "header", "cookie", "body");
    return new Alternative(
        parts.optional("status", Statuses::read),
        parts.optional("location", TEXT::readHost),
        parts.get("header", ResponseTest::headers, Map.of()),
        parts.each("cookie", Node::text),
        parts.optional("body", ResponseTest::body));
  }

  /** A name alone asks that the header be there. */
  private static Map<String, Predicate<List<String>>> headers(Node node) {
    Map<String, Predicate<List<String>>> tests = new LinkedHashMap<>();
    if (node.isMap()) {
      node.entries()
          .forEach(
              (name, test) ->
                  tests.put(
                      HeaderName.checked(name, test).toLowerCase(Locale.ROOT), TEXT.read(test)));
    } else {
      node.each(HeaderName::read).forEach(name -> tests.put(name, values -> !values.isEmpty()));
    }
    return tests;
  }

  /** Plain text is looked for anywhere, since nobody means the whole body by it. */
  private static Predicate<List<String>> body(Node node) {
    if (node.items().stream().anyMatch(Node::isMap)) {
      return TEXT.read(node);
    }
    List<String> phrases = node.each(item -> item.text().toLowerCase(Locale.ROOT));
    return values -> phrases.stream().anyMatch(values.get(0).toLowerCase(Locale.ROOT)::contains);
  }
}
