package dev.levee.cli.deploy;

import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The text of a {@code /metrics} page. */
record Scrape(String text) {
  private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");

  /** Levee's series, without their values. */
  Set<String> series() {
    return text.lines()
        .filter(line -> line.startsWith("levee_"))
        .map(line -> line.substring(0, line.lastIndexOf(' ')))
        .collect(Collectors.toSet());
  }

  /** The type of each of Levee's metrics, but for the gauge that comes with a histogram. */
  Map<String, String> types() {
    return Pattern.compile("# TYPE (levee_\\w+(?<!_max)) (\\w+)")
        .matcher(text)
        .results()
        .collect(Collectors.toMap(type -> type.group(1), type -> type.group(2)));
  }

  /** The values of each of a metric's own labels. */
  Map<String, Set<String>> labels(String metric) {
    return series().stream()
        .filter(series -> series.startsWith(metric + "{") || series.startsWith(metric + "_count{"))
        .flatMap(series -> LABEL.matcher(series).results())
        .filter(label -> !label.group(1).equals("service"))
        .collect(
            Collectors.groupingBy(
                label -> label.group(1),
                TreeMap::new,
                Collectors.mapping(label -> label.group(2), Collectors.toSet())));
  }
}
