package dev.levee.cli.openapi;

import static dev.levee.cli.openapi.SpecTree.asMap;
import static dev.levee.cli.openapi.SpecTree.child;
import static dev.levee.cli.openapi.SpecTree.map;

import dev.levee.cli.openapi.ResponseDescriptions.Sample;
import dev.levee.core.config.Config;
import dev.levee.core.http.Header;
import dev.levee.core.rule.Tier;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Adds each operation's limits, headers and refusals to a document. All that it adds is marked, and
 * is taken out first, so a later run brings the document up to date with a changed config.
 */
final class SpecAnnotator {
  private static final String MARK = "x-levee";
  private static final String LIMITS = "x-levee-limits";
  private static final String HEADER_PREFIX = "Levee-";
  private static final String HEADERS = "#/components/headers/";
  private static final String PROBLEM = "LeveeProblem";

  /** The maps that this makes where they are missing. */
  private static final Set<String> CONTAINERS =
      Set.of("components", "schemas", "responses", "headers", "content");

  private final Map<String, Object> root;
  private final Config config;
  private final Set<String> warnings = new LinkedHashSet<>();

  private SpecAnnotator(Map<String, Object> root, Config config) {
    this.root = root;
    this.config = config;
  }

  /**
   * Changes the document and returns the warnings.
   *
   * @param basePath what stands before each path, or null to take it from {@code servers}
   */
  static List<String> annotate(Map<String, Object> root, Config config, @Nullable String basePath) {
    removeAdditions(root);
    SpecAnnotator annotator = new SpecAnnotator(root, config);
    annotator.annotate(ApiOperation.all(root, basePath, annotator.warnings::add));
    return List.copyOf(annotator.warnings);
  }

  static String notFollowed(String place, Map<String, Object> reference) {
    return place
        + " is left as it is, because "
        + SpecTree.text(reference.get("$ref"))
        + " is not in this document; bundle the document into one file first";
  }

  /** Whether the map held additions and nothing else. */
  private static boolean removeAdditions(Map<String, Object> map) {
    boolean removed =
        map.entrySet()
            .removeIf(
                entry ->
                    entry.getKey().equals(LIMITS)
                        || isAddition(asMap(entry.getValue()))
                        || (removeAdditions(asMap(entry.getValue()))
                            && CONTAINERS.contains(entry.getKey())));
    return removed && map.isEmpty();
  }

  private static boolean isAddition(Map<String, Object> value) {
    return SourceNode.Literal.of(true).equals(value.get(MARK))
        || (value.get("$ref") instanceof String to && to.startsWith(HEADERS + HEADER_PREFIX));
  }

  private void annotate(List<ApiOperation> operations) {
    // A tier for /users/me must not count for /users/{id} if /users/me is an operation of its own.
    List<Tier> unmatched = new ArrayList<>(config.rules().tiers());
    operations.forEach(
        one -> unmatched.removeAll(new OperationRules(config, one, List.of()).tiers));
    List<Tier> byParameter = List.copyOf(unmatched);
    for (ApiOperation operation : operations) {
      OperationRules rules = new OperationRules(config, operation, byParameter);
      unmatched.removeAll(rules.tiers);
      if (rules.limits.isEmpty() && config.rules().enabled()) {
        warnings.add("no limit covers " + operation + (rules.exempt ? ", which is exempt" : ""));
      }
      annotate(operation, rules);
    }
    unmatched.forEach(tier -> warnings.add("the tier " + tier.name() + " matches no operation"));
    if (!config.rules().enabled()) {
      warnings.add("no limit covers any operation, because the config has 'enabled: false'");
    }
    if (!unmatched.isEmpty() && !operations.isEmpty()) {
      ApiOperation first = operations.get(0);
      if (!first.templates().contains(first.path())) {
        warnings.add(
            first.path()
                + " was matched as "
                + first.templates().get(0)
                + "; if Levee sees another prefix, give it with --base-path");
      }
    }
  }

  private void annotate(ApiOperation operation, OperationRules rules) {
    ResponseDescriptions samples =
        new ResponseDescriptions(
            config.rules().responses(),
            SampleRequest.of(operation.method(), operation.templates().get(0)),
            rules);
    List<Header> added = samples.addedHeaders();
    asMap(operation.fields().get("responses"))
        .forEach(
            (status, written) -> {
              if (!status.startsWith("x-") && !added.isEmpty() && !isAddition(asMap(written))) {
                addHeaders(response(operation, status, written), added);
              }
            });
    samples.refusals().stream()
        .collect(Collectors.groupingBy(Sample::status, TreeMap::new, Collectors.toList()))
        .forEach((status, refusals) -> addRefusals(operation, status.toString(), refusals, rules));
    if (!rules.limits.isEmpty()) {
      operation.fields().put(LIMITS, rules.limits.stream().map(LimitDescriptions::item).toList());
    }
  }

  /** A response that the app describes already keeps its words, and gains what it lacks. */
  private void addRefusals(
      ApiOperation operation, String status, List<Sample> refusals, OperationRules rules) {
    Map<String, Object> responses = child(operation.fields(), "responses");
    boolean isNew = !responses.containsKey(status);
    if (isNew) {
      String description =
          refusals.stream()
              .map(refusal -> LimitDescriptions.refusal(refusal.code(), rules.limits))
              .collect(Collectors.joining(" "));
      responses.put(status, map("description", description, MARK, true));
    }
    Map<String, Object> response = response(operation, status, responses.get(status));
    if (response == null) {
      return;
    }
    for (Sample refusal : refusals) {
      addHeaders(response, refusal.headers());
      child(response, "content")
          .computeIfAbsent(
              refusal.mediaType(), type -> map("schema", schema(type), MARK, isNew ? null : true));
    }
  }

  private Map<String, Object> schema(String mediaType) {
    if (!mediaType.equals(ResponseDescriptions.PROBLEM_TYPE)) {
      return map("type", mediaType.endsWith("json") ? "object" : "string");
    }
    addComponent("schemas", PROBLEM, ResponseDescriptions.problemSchema());
    return map("$ref", "#/components/schemas/" + PROBLEM);
  }

  /** A reference takes no siblings, so additions go to the shared response that it names. */
  private @Nullable Map<String, Object> response(
      ApiOperation operation, String status, @Nullable Object written) {
    Map<String, Object> response = SpecTree.resolve(root, written);
    if (response == null && asMap(written).containsKey("$ref")) {
      warnings.add(notFollowed("the response " + status + " of " + operation, asMap(written)));
    }
    return response;
  }

  private void addHeaders(@Nullable Map<String, Object> response, List<Header> headers) {
    for (Header header : headers) {
      if (response != null
          && child(response, "headers").keySet().stream()
              .noneMatch(header.name()::equalsIgnoreCase)) {
        String component = HEADER_PREFIX + header.name().replaceAll("[^\\w.-]", "_");
        addComponent("headers", component, ResponseDescriptions.header(header));
        child(response, "headers").put(header.name(), map("$ref", HEADERS + component));
      }
    }
  }

  private void addComponent(String kind, String name, Map<String, Object> component) {
    component.putAll(map(MARK, true));
    child(child(root, "components"), kind).putIfAbsent(name, component);
  }
}
