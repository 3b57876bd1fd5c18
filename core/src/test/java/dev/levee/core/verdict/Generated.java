package dev.levee.core.verdict;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Random configs, and random requests with the plain requests that apps could take them for. The
 * readings are written out here, and owe nothing to the code that finds them.
 */
final class Generated {
  private static final List<String> PATHS =
      List.of("/open/a", "/open/site.css", "/admin/users", "/login", "/search", "/items/7");

  private static final List<String> CONDITIONS =
      List.of(
          "/open/**",
          "/admin/**",
          "/login",
          "POST /login",
          "/search",
          "DELETE /items/*",
          "POST /**",
          "/**/*.css",
          "{ path: { prefix: /open } }",
          "{ path: { suffix: .css } }",
          "{ path: { regex: '^/(login|search)$' } }",
          "{ url: { contains: /open/ } }",
          "{ not: /admin/** }",
          "{ not: { method: DELETE } }",
          "{ query: { view: open } }",
          "{ key: gold }",
          "{ plan: free, path: /search }");

  private static final List<String> SUBJECTS = List.of("ip", "api_key", "global", "json.user");
  private static final List<String> KEYS = List.of("gold", "free", "expired", "barred", "guess");

  private Generated() {}

  /** A config, as the entries of its YAML maps. */
  record Policy(
      List<String> exempt, List<String> filters, List<String> limits, List<TierText> tiers) {
    String yaml() {
      return """
          max_buffered_body: 1KB
          clients: { api_key: { header: X-Api-Key, query: key, block_after: off } }
          keys:
            - { name: gold, key: gold, plan: gold, scopes: [write] }
            - { name: free, key: free, plan: free }
            - { name: expired, key: expired, plan: gold, expires: 2020-01-01 }
            - { name: barred, key: barred }
          exempt: %s
          filters: %s
          limits: %s
          tiers: %s
          """
          .formatted(exempt, maps(filters), maps(limits), tiers);
    }

    Policy withOneMoreRule(Random random) {
      List<TierText> changed = new ArrayList<>(tiers);
      int at = random.nextInt(tiers.size());
      TierText tier = tiers.get(at);
      switch (random.nextInt(7)) {
        case 0 -> {
          return new Policy(exempt, plus(filters, filter(random)), limits, tiers);
        }
        case 1 -> {
          return new Policy(exempt, filters, plus(limits, limit(random)), tiers);
        }
        case 2 ->
            changed.add(
                new TierText(
                    "name: added, match: " + condition(random), some(random, 2, Generated::limit)));
        case 3 -> changed.set(at, new TierText(tier.head, plus(tier.limits, limit(random))));
        case 4 ->
            changed.set(
                at,
                new TierText(
                    tier.head
                        + (tier.head.contains("require") ? ", login: true" : ", require: key"),
                    tier.limits));
        default -> {
          String block =
              pick(random, List.of(", block_after: 6/1m, block_for: 1m", ", block_for: 1m"));
          changed.replaceAll(one -> new TierText(one.head, blocking(one.limits, block)));
          return new Policy(exempt, filters, blocking(limits, block), changed);
        }
      }
      return new Policy(exempt, filters, limits, changed);
    }

    private static List<String> blocking(List<String> limits, String block) {
      return limits.stream().map(one -> one.matches("rate: \\d.*") ? one + block : one).toList();
    }
  }

  record TierText(String head, List<String> limits) {
    @Override
    public String toString() {
      return "{ " + head + ", limits: " + maps(limits) + " }";
    }
  }

  /** A request. Each header is written like {@code Name: value}. */
  record Sent(String method, String path, List<String> query, List<String> headers, String body) {
    Ask to(Pod pod) {
      Ask ask =
          pod.ask(method + " " + path + (query.isEmpty() ? "" : "?" + String.join("&", query)));
      headers.forEach(line -> ask.with(line.split(": ", 2)[0], line.split(": ", 2)[1]));
      return body.isEmpty() ? ask : ask.json(body);
    }

    @Override
    public String toString() {
      return String.join(
          " ",
          method,
          path,
          query.toString(),
          headers.toString(),
          body.replaceAll("x{9,}", "xxx…"));
    }
  }

  record Ambiguous(Sent sent, List<Sent> readings) {}

  /** One part of a request as it is sent, and what apps take it for. */
  private record Part(String sent, List<String> readings) {
    Part(String sent, String... readings) {
      this(sent, List.of(readings));
    }
  }

  static Policy policy(Random random) {
    List<TierText> tiers = new ArrayList<>();
    for (int i = random.nextInt(4); i >= 0; i--) {
      String head =
          "name: t"
              + i
              + (i == 0 && random.nextBoolean() ? "" : ", match: " + condition(random))
              + pick(random, List.of("", "", ", cost: 0", ", cost: 2"))
              + pick(random, List.of("", "", "", ", require: key", ", require: { scope: write }"));
      List<String> limits = some(random, 2, Generated::limit);
      tiers.add(new TierText(head, random.nextInt(4) == 0 ? plus(limits, shared(random)) : limits));
    }
    return new Policy(
        random.nextInt(3) == 0 ? List.of(condition(random)) : List.of(),
        random.nextInt(3) == 0 ? List.of(filter(random)) : List.of(),
        plus(some(random, 1, Generated::limit), shared(random)),
        tiers);
  }

  private static String limit(Random random) {
    int amount = 2 + random.nextInt(4);
    return pick(
            random,
            List.of(
                "rate: " + amount + "/1m",
                "rate: " + amount + "/1m, algorithm: token_bucket",
                "rate: " + amount + "/1m, count: { status: [200, 401] }",
                "rate: { default: " + amount + "/1m, gold: 7/1m }"))
        + ", per: "
        + pick(random, SUBJECTS)
        + pick(
            random,
            List.of(
                "",
                "",
                "",
                ", when: " + condition(random),
                ", unless: " + condition(random),
                ", mode: shadow"));
  }

  /** A limit whose usage the service and its tiers share, each with an amount of its own. */
  private static String shared(Random random) {
    return "name: all, rate: "
        + (3 + random.nextInt(20))
        + "/1m"
        + pick(random, List.of("", ", cost: 3"));
  }

  private static String filter(Random random) {
    return "match: "
        + condition(random)
        + pick(random, List.of("", ", unless: " + condition(random)));
  }

  private static String condition(Random random) {
    return pick(random, CONDITIONS);
  }

  static Ambiguous ambiguous(Random random) {
    Part path = random.nextInt(3) > 0 ? path(random) : plain(pick(random, PATHS));
    Part view =
        random.nextInt(5) == 0 ? twice(random, List.of("view=open", "view=all")) : plain("");
    Part key =
        random.nextInt(4) == 0
            ? twice(random, KEYS)
            : plain(pick(random, List.of("", "gold", "free")));
    String method = pick(random, List.of("GET", "POST", "POST", "DELETE"));
    Part user =
        !method.equals("POST")
            ? plain("")
            : random.nextInt(3) == 0 ? twice(random, List.of("ann", "bob")) : plain("ann");
    List<String> query = new ArrayList<>(words(view.sent));
    List<String> headers = new ArrayList<>();
    for (String one : words(key.sent)) {
      boolean inQuery = random.nextInt(3) == 0;
      (inQuery ? query : headers).add((inQuery ? "key=" : "X-Api-Key: ") + one);
    }
    List<String> fields = new ArrayList<>();
    words(user.sent)
        .forEach(
            one -> fields.add("'user': '" + one + pick(random, List.of("", " ", "\u200b")) + "'"));
    List<String> methods = List.of(method);
    if (method.equals("POST") && random.nextBoolean()) {
      methods = List.of("POST", "DELETE");
      switch (random.nextInt(3)) {
        case 0 -> headers.add("X-HTTP-Method-Override: DELETE");
        case 1 -> query.add("_method=delete");
        default -> fields.add("'_method': 'DELETE'");
      }
    }
    if (!fields.isEmpty() && random.nextInt(3) == 0) {
      fields.add(1, "'pad': '" + "x".repeat(1500) + "'");
    }
    List<Sent> readings = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      readings.add(
          new Sent(
              pick(random, methods),
              pick(random, path.readings),
              words(pick(random, view.readings)),
              words(pick(random, key.readings)).stream().map(one -> "X-Api-Key: " + one).toList(),
              json(
                  words(pick(random, user.readings)).stream()
                      .map(one -> "'user': '" + one + "'")
                      .toList())));
    }
    return new Ambiguous(new Sent(method, path.sent, query, headers, json(fields)), readings);
  }

  private static Part path(Random random) {
    String path = pick(random, PATHS);
    String other = pick(random, List.of("/open", "/admin"));
    String inside = other + "/x" + path;
    return pick(
        random,
        List.of(
            new Part(other + "/.." + path, path, inside),
            new Part(other + "/%2e%2E" + path, path, inside),
            new Part(other + "/..;" + path, path, inside),
            new Part(other + "/..%2f" + path.substring(1), path),
            new Part(other + "/%252e%252e" + path, path, inside),
            new Part(other + "\\.." + path, path),
            new Part("/" + other + path, path, other + path),
            new Part(path + ";.css", path),
            new Part(path + ";/.." + other + "/a", path),
            new Part(path + "%3f.css", path),
            new Part(path + "#.css", path),
            new Part(path.replace("/", "//"), path),
            new Part(other + ";a" + path, other + path, "/x" + path)));
  }

  private static Part plain(String text) {
    return new Part(text, text);
  }

  private static Part twice(Random random, List<String> values) {
    List<String> both = new ArrayList<>(values);
    Collections.shuffle(both, random);
    return new Part(both.get(0) + " " + both.get(1), both.get(0), both.get(1));
  }

  private static List<String> words(String text) {
    return text.isEmpty() ? List.of() : List.of(text.split(" ", -1));
  }

  private static String json(List<String> fields) {
    return fields.isEmpty() ? "" : "{" + String.join(", ", fields) + "}";
  }

  private static String maps(List<String> entries) {
    return entries.stream()
        .map(one -> "{ " + one + " }")
        .collect(Collectors.joining(", ", "[", "]"));
  }

  private static List<String> some(Random random, int most, Function<Random, String> one) {
    return Stream.generate(() -> one.apply(random))
        .limit(random.nextInt(most + 1))
        .distinct()
        .toList();
  }

  private static List<String> plus(List<String> list, String one) {
    return Stream.concat(list.stream(), Stream.of(one)).toList();
  }

  private static <T> T pick(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
