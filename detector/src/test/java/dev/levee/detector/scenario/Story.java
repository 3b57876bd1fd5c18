package dev.levee.detector.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.http.Response;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Timed requests and answers, and what must come of them. {@code stories/README.md} explains the
 * form.
 */
record Story(
    String name,
    String config,
    int pods,
    List<Step> steps,
    List<String> blocked,
    String by,
    String warns,
    List<String> hidden) {
  /** One request and the app's answer. {@code gets} is 0 if the client may get any status. */
  record Step(
      long offsetMillis,
      String from,
      String method,
      String target,
      Map<String, String> headers,
      String body,
      Response answer,
      String page,
      int gets) {}

  private static final Map<String, String> BODY_TYPES =
      Map.of(
          "form",
          "application/x-www-form-urlencoded",
          "json",
          "application/json",
          "xml",
          "text/xml");

  static Story read(Node node, Section shared, String defaultConfig) {
    Section story =
        node.section("story", "config", "pods", "traffic", "blocked", "by", "warns", "hidden");
    return new Story(
        story.required("story", Node::text),
        story.get("config", Node::verbatim, defaultConfig),
        story.get("pods", pods -> pods.integer(1, 100), 1),
        story.each("traffic", series -> readSeries(series, shared)).stream()
            .flatMap(List::stream)
            .sorted(Comparator.comparingLong(Step::offsetMillis))
            .toList(),
        story.each("blocked", Node::text),
        story.optional("by", Node::text),
        story.optional("warns", Node::text),
        story.each("hidden", Node::text));
  }

  private static List<Step> readSeries(Node node, Section shared) {
    Section series =
        node.section(
            "at", "times", "every", "each", "from", "request", "as", "headers", "basic", "form",
            "json", "xml", "status", "answer", "page", "gets");
    Node each = series.node("each");
    List<String> items =
        (each.isText() ? shared.node("lists").entries().get(each.text()) : each).each(Node::text);
    int times = series.get("times", n -> n.integer(1, 100_000), Math.max(1, items.size()));
    return IntStream.range(0, times)
        .mapToObj(
            n ->
                readStep(
                    series,
                    shared,
                    n,
                    text ->
                        text.replace("<item>", items.isEmpty() ? "" : items.get(n % items.size()))
                            .replace("<NN>", n / 250 + "." + n % 250)
                            .replace("<n>", Integer.toString(n))))
        .toList();
  }

  private static Step readStep(Section series, Section shared, int n, UnaryOperator<String> fill) {
    Map<String, String> headers = new HashMap<>(Map.of("host", "shop.example"));
    for (String name : series.each("as", Node::text)) {
      headers.putAll(texts(shared.node("headers").entries().get(name), fill));
    }
    if (series.has("basic")) {
      byte[] pair = fill.apply(series.node("basic").text()).getBytes(UTF_8);
      headers.put("authorization", "Basic " + Base64.getEncoder().encodeToString(pair));
    }
    String body = "";
    for (Map.Entry<String, String> type : BODY_TYPES.entrySet()) {
      if (series.has(type.getKey())) {
        body = fill.apply(series.node(type.getKey()).text());
        headers.put("content-type", type.getValue());
        headers.put("content-length", Integer.toString(body.length()));
      }
    }
    headers.putAll(texts(series.node("headers"), fill));
    String[] line = fill.apply(series.get("request", Node::text, "GET /")).split(" ", -1);
    return new Step(
        Units.millis(series.get("at", Node::text, "0"))
            + n * Units.millis(series.get("every", Node::text, "1s")),
        fill.apply(series.get("from", Node::text, "203.0.113.7")),
        line[0],
        line[1],
        headers,
        body,
        Response.of(
            series.get("status", status -> status.integer(100, 599), 200),
            texts(series.node("answer"), fill)),
        series.get("page", Node::text, ""),
        series.get("gets", status -> status.integer(100, 599), 0));
  }

  private static Map<String, String> texts(Node map, UnaryOperator<String> fill) {
    Map<String, String> texts = new HashMap<>();
    map.entries().forEach((name, value) -> texts.put(name, fill.apply(value.text())));
    return texts;
  }
}
