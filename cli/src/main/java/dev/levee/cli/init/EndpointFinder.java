package dev.levee.cli.init;

import static java.util.Objects.requireNonNullElse;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.classify.PathClassifier;
import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.Signatures;
import dev.levee.core.http.RequestTarget;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the login endpoints and health checks in a log. */
final class EndpointFinder {
  private static final int MAX_ENDPOINTS = 8;
  private static final int MIN_CHECKS = 5;

  /** A log's paths are written by strangers, so only plain ones go into a config. */
  private static final Pattern PLAIN = Pattern.compile("(/[A-Za-z0-9._~-]{1,40}){1,8}/?");

  private static final Pattern LOGIN_NAME =
      Pattern.compile(".*/(sessions?|auth|authenticate|authentication|(o?auth2?/)token)");
  private static final Pattern HEALTH_NAME =
      Pattern.compile(
          "(?i).*/_*(health[-_]?(z|y|check)?|read(y|yz|iness)|live(z|ness)|alive|ping|heartbeat|up)/?");
  private static final Pattern HEALTH_AGENT =
      Pattern.compile("(?i)kube-probe|health.?check|googlehc|envoy/hc|uptime|pingdom|blackbox");

  private EndpointFinder() {}

  static List<Proposal> logins(List<LogEntry> entries) {
    PathClassifier paths = new PathClassifier(Signatures.BUILT_IN);
    return busiest(
            entries.stream().filter(entry -> entry.method().equals("POST")),
            entry -> RequestTarget.parse(entry.target()).path())
        .filter(
            group ->
                paths.of(group.getKey()).kind() == PathKind.LOGIN
                    || LOGIN_NAME.matcher(group.getKey()).matches())
        .filter(
            group ->
                mostly(
                        group.getValue(),
                        entry -> !Set.of(301, 400, 404, 405, 501).contains(entry.status()))
                    || group.getValue().stream().anyMatch(entry -> entry.status() == 200))
        .limit(MAX_ENDPOINTS)
        .map(
            group ->
                new Proposal(
                    group.getKey(),
                    count(group.getValue(), "post")
                        + ", answered "
                        + statuses(group.getValue())
                        + "."))
        .toList();
  }

  static List<Proposal> healthChecks(List<LogEntry> entries) {
    return busiest(
            entries.stream()
                .filter(entry -> entry.method().equals("GET") || entry.method().equals("HEAD")),
            entry -> RequestTarget.parse(entry.target()).rawPath())
        .filter(
            group ->
                group.getValue().size() >= MIN_CHECKS
                    && mostly(group.getValue(), entry -> entry.status() / 100 == 2))
        .filter(
            group ->
                HEALTH_NAME.matcher(group.getKey()).matches()
                    || group.getValue().stream().allMatch(EndpointFinder::isFromProbe))
        .limit(MAX_ENDPOINTS)
        .map(
            group ->
                new Proposal(
                    group.getKey(),
                    count(group.getValue(), "request") + " that look like a health check."))
        .toList();
  }

  private static Stream<Map.Entry<String, List<LogEntry>>> busiest(
      Stream<LogEntry> entries, Function<LogEntry, String> path) {
    return entries
        .collect(Collectors.groupingBy(path, TreeMap::new, Collectors.toList()))
        .entrySet()
        .stream()
        .filter(
            group ->
                PLAIN.matcher(group.getKey()).matches()
                    && RequestTarget.parse(group.getKey()).exact() != null)
        .sorted(Comparator.comparingInt(group -> -group.getValue().size()));
  }

  private static boolean isFromProbe(LogEntry entry) {
    return HEALTH_AGENT.matcher(requireNonNullElse(entry.headers().get("user-agent"), "")).find();
  }

  private static boolean mostly(List<LogEntry> entries, Predicate<LogEntry> test) {
    return entries.stream().filter(test).count() * 2 > entries.size();
  }

  private static String count(List<LogEntry> entries, String noun) {
    return entries.size() + " " + noun + (entries.size() == 1 ? "" : "s");
  }

  private static String statuses(List<LogEntry> entries) {
    return entries.stream()
        .map(LogEntry::status)
        .distinct()
        .sorted()
        .map(String::valueOf)
        .collect(Collectors.joining(", "));
  }
}
