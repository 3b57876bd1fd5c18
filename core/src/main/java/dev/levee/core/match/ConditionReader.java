package dev.levee.core.match;

import dev.levee.core.client.Client;
import dev.levee.core.geo.Place;
import dev.levee.core.http.FormFields;
import dev.levee.core.http.HeaderName;
import dev.levee.core.http.NormalizedPath;
import dev.levee.core.http.PercentDecoder;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.net.AddressRange;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.core.yaml.Suggestions;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Reads a condition: {@code "METHOD /path"}, a map of tests, or a list of either. */
final class ConditionReader {
  private static final List<String> METHODS =
      List.of(
          "get", "head", "post", "put", "patch", "delete", "options", "connect", "trace", "query");

  private final MatchMode mode;
  private final TextMatcherReader text;

  private final boolean withProofs;

  /**
   * @param withProofs whether the condition must be able to tell a sure match from a possible one
   */
  ConditionReader(MatchMode mode, boolean withProofs) {
    this.mode = mode;
    this.text = new TextMatcherReader(mode);
    this.withProofs = withProofs;
  }

  Condition read(Node node) {
    return new Condition(node.each(item -> item.isMap() ? map(item) : shorthand(item)));
  }

  private Clause shorthand(Node node) {
    String written = node.text();
    if (AddressRange.parse(written) != null) {
      throw node.mistake(
          "'" + written + "' is an address, not a path; write { ip: " + written + " }");
    }
    int slash = written.indexOf('/');
    if (slash < 0 || (slash > 0 && !Character.isWhitespace(written.charAt(slash - 1)))) {
      throw node.mistake(
          "'" + written + "' is not a condition; write it like /api/** or POST /login");
    }
    Set<String> methods = methods(written.substring(0, slash), node);
    return new Clause(
        methods,
        List.of(pattern(node, written.substring(slash))),
        List.of(),
        List.of(),
        methods.isEmpty() ? Set.of("path") : Set.of("method", "path"),
        mode);
  }

  private PathPattern pattern(Node node, String written) {
    PathPattern pattern = node.parse(unused -> new PathPattern(written, mode));
    PathPatternLinter.review(written, mode, node);
    return pattern;
  }

  private Clause map(Node node) {
    Section entries =
        node.section(
            "method",
            "path",
            "url",
            "host",
            "header",
            "query",
            "cookie",
            "json",
            "form",
            "ip",
            "country",
            "asn",
            "user",
            "key",
            "role",
            "plan",
            "org",
            "authenticated",
            "not");
    if (node.entries().isEmpty()) {
      throw node.mistake("the condition is empty; give it a test, like path: /api/**");
    }
    // An entry with no value would otherwise widen the condition, perhaps to every request.
    node.entries().values().stream()
        .filter(value -> value.items().isEmpty())
        .forEach(value -> value.reject("the value is missing; give one, or remove the entry"));
    Node path = entries.node("path");
    boolean patterned = path.items().stream().noneMatch(Node::isMap);
    Set<String> tests = new HashSet<>();
    node.entries().keySet().forEach(key -> tests.add(Keywords.normalize(key)));
    List<Predicate<RequestAttributes>> others =
        Stream.of(
                entries.optional("ip", AddressTests::ip),
                entries.optional("country", value -> AddressTests.place(Place.Part.COUNTRY, value)),
                entries.optional("asn", value -> AddressTests.place(Place.Part.ASN, value)),
                entries.optional("authenticated", ConditionReader::authenticated),
                entries.optional(
                    "user",
                    value ->
                        attribute(
                            value, c -> c.user() == null ? List.of() : List.of(c.user().name()))),
                entries.optional(
                    "key",
                    value ->
                        attribute(
                            value, c -> c.key() == null ? List.of() : List.of(c.key().name()))),
                entries.optional("role", value -> attribute(value, Client::roles)),
                entries.optional(
                    "plan", value -> attribute(value, c -> Stream.ofNullable(c.plan()).toList())),
                entries.optional(
                    "org", value -> attribute(value, c -> Stream.ofNullable(c.org()).toList())),
                entries.optional("host", this::host),
                entries.optional("header", value -> headers(value, mode::holds)),
                entries.optional("query", value -> query(value, mode::holds)),
                entries.optional("cookie", value -> cookies(value, mode::holds)),
                patterned ? null : entries.optional("path", this::path),
                entries.optional("url", value -> location(value, true)),
                entries.optional("not", value -> negation(value, mode.opposite(), tests)))
            .filter(Objects::nonNull)
            .toList();
    return new Clause(
        methods(String.join(" ", entries.each("method", Node::text)), entries.node("method")),
        patterned ? path.each(item -> pattern(item, item.text())) : List.of(),
        withFields(others, entries, mode),
        withProofs
            ? withFields(proofs(entries, patterned, tests), entries, MatchMode.EXACT)
            : List.of(),
        tests,
        mode);
  }

  /** The stricter form of each test on what a client can spell in more than one way. */
  private List<Predicate<RequestAttributes>> proofs(
      Section entries, boolean patterned, Set<String> tests) {
    return Stream.of(
            entries.optional("header", value -> headers(value, MatchMode.EXACT::holds)),
            entries.optional("query", value -> query(value, MatchMode.EXACT::holds)),
            entries.optional("cookie", value -> cookies(value, MatchMode.EXACT::holds)),
            patterned ? null : entries.optional("path", value -> locationAsWritten(value, false)),
            entries.optional("url", value -> locationAsWritten(value, true)),
            entries.optional("not", value -> negation(value, MatchMode.ANY_READING, tests)))
        .filter(Objects::nonNull)
        .toList();
  }

  /** Tests on the body come last, since they cost the most. */
  private static List<Predicate<RequestAttributes>> withFields(
      List<Predicate<RequestAttributes>> tests, Section entries, MatchMode mode) {
    List<Predicate<RequestAttributes>> all = new ArrayList<>(tests);
    for (String key : List.of("json", "form")) {
      if (entries.node(key).isMap() && entries.node(key).entries().isEmpty()) {
        entries.node(key).reject("no field is named; write it like { method: eth_call }");
      }
      entries
          .get(
              key,
              value -> valueTests(value, new TextMatcherReader(mode)),
              Map.<String, Predicate<String>>of())
          .forEach((name, test) -> all.add(new FieldTest(name, test, key.equals("json"), mode)));
    }
    return List.copyOf(all);
  }

  private static Set<String> methods(String written, Node where) {
    Set<String> methods = new HashSet<>();
    for (String word : written.toLowerCase(Locale.ROOT).split("[\\s,|]+", -1)) {
      if (word.equals("*") || word.equals("any")) {
        return Set.of();
      }
      if (!word.matches("[a-z_-]*")) {
        throw where.mistake("'" + word + "' is not a method; write it like GET or POST");
      }
      if (!word.isEmpty()) {
        String advice = Suggestions.advice(word, METHODS);
        if (!METHODS.contains(word) && advice.endsWith("?")) {
          where.warn("'" + word + "' is an unusual method; " + advice);
        }
        methods.add(word.toUpperCase(Locale.ROOT));
      }
    }
    if (methods.contains("GET")) {
      methods.add("HEAD");
    }
    return methods;
  }

  private static Predicate<RequestAttributes> authenticated(Node node) {
    boolean wanted = node.flag();
    return attributes -> attributes.client().verified() == wanted;
  }

  /** What a token or key says is not the client's to vary, so any value may match, as written. */
  private static Predicate<RequestAttributes> attribute(
      Node node, Function<Client, List<String>> source) {
    Predicate<List<String>> test = new TextMatcherReader(MatchMode.EXACT).read(node);
    return attributes -> {
      List<String> values = source.apply(attributes.client());
      return values.isEmpty() ? test.test(values) : values.stream().map(List::of).anyMatch(test);
    };
  }

  private Predicate<RequestAttributes> host(Node node) {
    Predicate<List<String>> test = text.readHost(node);
    return attributes -> test.test(attributes.hosts());
  }

  /** Whether a test holds for the values of a repeated name: for any of them, or for all. */
  private interface Quantifier {
    boolean holds(List<String> values, Predicate<String> test);
  }

  private Predicate<RequestAttributes> query(Node node, Quantifier quantifier) {
    return named(
        node,
        quantifier,
        (attributes, name) -> FormFields.fields(attributes.target().query(), name));
  }

  private Predicate<RequestAttributes> cookies(Node node, Quantifier quantifier) {
    return named(
        node, quantifier, (attributes, name) -> FormFields.cookies(attributes.request(), name));
  }

  private Predicate<RequestAttributes> headers(Node node, Quantifier quantifier) {
    if (node.isMap()) {
      node.entries().forEach(HeaderName::checked);
    } else {
      node.items().forEach(HeaderName::read);
    }
    return named(
        node,
        quantifier,
        (attributes, name) ->
            attributes.request().headers(name.toLowerCase(Locale.ROOT)).stream()
                .map(PercentDecoder::utf8)
                .toList());
  }

  /** A map from names to tests, or just names, which must be there and not be empty. */
  private static Map<String, Predicate<String>> valueTests(Node node, TextMatcherReader text) {
    Map<String, Predicate<String>> tests = new LinkedHashMap<>();
    if (node.isMap()) {
      node.entries().forEach((name, test) -> tests.put(name, text.readOne(test)));
    } else {
      node.items().forEach(name -> tests.put(name.text(), value -> !value.isBlank()));
    }
    return tests;
  }

  private Predicate<RequestAttributes> named(
      Node node,
      Quantifier quantifier,
      BiFunction<RequestAttributes, String, List<String>> source) {
    Map<String, Predicate<String>> tests = valueTests(node, text);
    return attributes -> {
      for (Map.Entry<String, Predicate<String>> test : tests.entrySet()) {
        List<String> values = source.apply(attributes, test.getKey());
        if (!quantifier.holds(values.isEmpty() ? List.of("") : values, test.getValue())) {
          return false;
        }
      }
      return true;
    };
  }

  private Predicate<RequestAttributes> path(Node node) {
    return (RouteTest) location(node, false)::test;
  }

  private Predicate<RequestAttributes> location(Node node, boolean withQuery) {
    Predicate<String> test = text.readOne(node);
    if (mode == MatchMode.ANY_READING) {
      return attributes -> anyLocation(attributes, NormalizedPath::text, withQuery, test);
    }
    return attributes -> {
      NormalizedPath exact = attributes.target().exact();
      return exact != null && test.test(exact.text() + querySuffix(attributes.target(), withQuery));
    };
  }

  private static Predicate<RequestAttributes> locationAsWritten(Node node, boolean withQuery) {
    Predicate<String> test = new TextMatcherReader(MatchMode.EXACT).readOne(node);
    return attributes -> anyLocation(attributes, path -> path.asWritten().text(), withQuery, test);
  }

  /** Readings have no trailing slash, so each is also tried with the one that was sent. */
  private static boolean anyLocation(
      RequestAttributes attributes,
      Function<NormalizedPath, String> spelling,
      boolean withQuery,
      Predicate<String> test) {
    String query = querySuffix(attributes.target(), withQuery);
    boolean slash = attributes.target().endsWithSlash();
    for (NormalizedPath path : attributes.paths()) {
      String text = spelling.apply(path);
      if (test.test(text + query)
          || (slash && text.length() > 1 && test.test(text + "/" + query))) {
        return true;
      }
    }
    return false;
  }

  private static String querySuffix(RequestTarget target, boolean wanted) {
    return wanted && !target.query().isEmpty()
        ? "?" + PercentDecoder.decodeField(target.query())
        : "";
  }

  private static Predicate<RequestAttributes> negation(
      Node node, MatchMode mode, Set<String> tests) {
    Condition inner = new ConditionReader(mode, false).read(node);
    tests.addAll(inner.tests());
    Predicate<RequestAttributes> negated = attributes -> !inner.holds(attributes);
    if (inner.testsBody()) {
      return (BodyTest) negated::test;
    }
    return Set.of("method", "path", "not").containsAll(inner.tests())
        ? (RouteTest) negated::test
        : negated;
  }
}
