package dev.levee.cli.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.levee.fixture.Caller;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Asks a Prometheus what Grafana would ask it, for a time range and with "All" in each variable.
 */
record Prometheus(Caller api, long fromSeconds, long toSeconds) {
  private static final Pattern LABEL_VALUES = Pattern.compile("label_values\\((.*), (\\w+)\\)");

  /** From then until now. */
  static Prometheus since(Caller api, Instant from) {
    return new Prometheus(api, from.getEpochSecond(), Instant.now().getEpochSecond());
  }

  /** The samples that a query gives at the range's end, without those that are not numbers. */
  List<Double> instant(String query) {
    return numbers(ask("query", "query", query, "&time=" + toSeconds).findValues("value").stream());
  }

  List<Double> range(String query) {
    return numbers(
        ask("query_range", "query", query, span() + "&step=1").findValues("values").stream()
            .flatMap(JsonNode::valueStream));
  }

  List<Double> target(JsonNode target) {
    String query = target.get("expr").asText();
    return target.path("instant").asBoolean() ? instant(query) : range(query);
  }

  /** The choices that a variable's query offers. */
  List<String> variable(String query) {
    Matcher call = LABEL_VALUES.matcher(query);
    assertThat(call.matches()).as(query).isTrue();
    return Documents.strings(
        ask("label/" + call.group(2) + "/values", "match%5B%5D", call.group(1), span()));
  }

  private String span() {
    return "&start=" + fromSeconds + "&end=" + toSeconds;
  }

  private JsonNode ask(String path, String parameter, String query, String more) {
    String range = (toSeconds - fromSeconds + 1) + "s";
    String filled =
        query
            .replace("$service", "shop")
            .replaceAll("\\$(namespace|tier|instance)", ".*")
            .replace("$__interval", "1s")
            .replace("$__rate_interval", path.equals("query") ? range : "4s")
            .replace("$__range", range);
    JsonNode answer =
        Documents.json(
            api.get(
                    "/api/v1/"
                        + path
                        + "?"
                        + parameter
                        + "="
                        + URLEncoder.encode(filled, UTF_8)
                        + more)
                .body());
    assertThat(answer.get("status").asText()).as("%s: %s", filled, answer).isEqualTo("success");
    return answer.get("data");
  }

  private static List<Double> numbers(Stream<JsonNode> samples) {
    return samples
        .map(sample -> sample.get(1).asText())
        .filter(value -> !value.matches("NaN|[+-]Inf"))
        .map(Double::valueOf)
        .toList();
  }
}
