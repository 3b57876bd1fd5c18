package dev.levee.core.match;

import dev.levee.core.client.Client;
import dev.levee.core.http.FormFields;
import dev.levee.core.http.HeaderName;
import dev.levee.core.http.NormalizedPath;
import dev.levee.core.http.PercentDecoder;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.net.AddressListReader;
import dev.levee.core.net.AddressRange;
import dev.levee.core.net.AddressSet;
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

  private final MatchMode breadth;
  private final TextMatcherReader text;

  ConditionReader(MatchMode mode) {
    this.breadth = mode;
    this.text = new TextMatcherReader(mode);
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
    PathPattern pattern = node.parse(all -> new PathPattern(all.substring(slash), breadth));
    return new Clause(
        methods(written.substring(0, slash), node), List.of(pattern), List.of(), breadth);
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
            "ip",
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
    List<Predicate<RequestAttributes>> others =
        Stream.of(
                entries.optional("ip", ConditionReader::address),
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
                entries.optional("header", this::headers),
                entries.optional(
                    "query",
                    value ->
                        named(
                            value,
                            (attributes, name) ->
                                FormFields.fields(attributes.target().query(), name))),
                entries.optional(
                    "cookie",
                    value ->
                        named(
                            value,
                            (attributes, name) -> FormFields.cookies(attributes.request(), name))),
                patterned ? null : entries.optional("path", value -> location(value, false)),
                entries.optional("url", value -> location(value, true)),
                entries.optional("not", this::negation))
            .filter(Objects::nonNull)
            .toList();
    return new Clause(
        methods(String.join(" ", entries.each("method", Node::text)), entries.node("method")),
        patterned
            ? path.each(item -> item.parse(written -> new PathPattern(written, breadth)))
            : List.of(),
        others,
        breadth);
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

  private static Predicate<RequestAttributes> address(Node node) {
    AddressSet ranges = new AddressSet(AddressListReader.ranges(node));
    return attributes -> ranges.contains(attributes.client().address());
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

  private Predicate<RequestAttributes> headers(Node node) {
    if (node.isMap()) {
      node.entries().forEach(HeaderName::checked);
    } else {
      node.items().forEach(HeaderName::read);
    }
    return named(
        node,
        (attributes, name) ->
            attributes.request().headers(name.toLowerCase(Locale.ROOT)).stream()
                .map(PercentDecoder::utf8)
                .toList());
  }

  /** A map from names to tests, or just names, which must be there and not be empty. */
  private Predicate<RequestAttributes> named(
      Node node, BiFunction<RequestAttributes, String, List<String>> source) {
    Map<String, Predicate<List<String>>> tests = new LinkedHashMap<>();
    if (node.isMap()) {
      node.entries().forEach((name, test) -> tests.put(name, text.read(test)));
    } else {
      node.items()
          .forEach(
              name ->
                  tests.put(
                      name.text(), values -> breadth.holds(values, value -> !value.isBlank())));
    }
    return attributes ->
        tests.entrySet().stream()
            .allMatch(test -> test.getValue().test(source.apply(attributes, test.getKey())));
  }

  private Predicate<RequestAttributes> location(Node node, boolean withQuery) {
    Predicate<List<String>> test = text.read(node);
    return attributes -> {
      RequestTarget target = attributes.target();
      List<String> paths = new ArrayList<>();
      if (breadth == MatchMode.ANY_READING) {
        target.readings().forEach(reading -> paths.add(reading.text()));
        paths.add(target.rawPath().endsWith("/") ? target.path() + "/" : target.path());
        paths.add(PercentDecoder.decode(target.rawPath()));
      } else {
        NormalizedPath exact = target.exact();
        if (exact == null) {
          return false;
        }
        paths.add(exact.text());
      }
      String query =
          withQuery && !target.query().isEmpty()
              ? "?" + PercentDecoder.decodeField(target.query())
              : "";
      return test.test(paths.stream().distinct().map(path -> path + query).toList());
    };
  }

  private Predicate<RequestAttributes> negation(Node node) {
    Condition inner = new ConditionReader(breadth.opposite()).read(node);
    return attributes -> !inner.holds(attributes);
  }
}
