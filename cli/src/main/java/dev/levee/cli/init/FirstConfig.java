package dev.levee.cli.init;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.http.RequestTarget;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A first config, which refuses nobody until its owner says so.
 *
 * @param notes comments for its top
 */
record FirstConfig(
    List<String> notes,
    List<Proposal> proxies,
    List<Proposal> healthChecks,
    List<Proposal> logins,
    Proposal generalRate,
    Proposal loginRate) {
  private static final int GENERAL_RATE = 600;
  private static final int LOGIN_RATE = 10;
  private static final int WIDTH = 110;

  static FirstConfig withoutLogs() {
    return new FirstConfig(
        List.of("For one that fits your traffic, run: levee init access.log"),
        List.of(),
        List.of(new Proposal("/healthz", "Change this to your health check.")),
        List.of(new Proposal("/login", "Change this to where your app takes passwords.")),
        new Proposal(
            GENERAL_RATE + "/1m", "Room for a person who loads several heavy pages in a minute."),
        new Proposal(
            LOGIN_RATE + "/1m",
            "Room for a few mistyped passwords. Raise it if a whole office shares one address."));
  }

  /** The entries must be in the order of their times. */
  static FirstConfig fittedTo(List<LogEntry> entries) {
    ProxyFinder.Found proxies = ProxyFinder.in(entries);
    List<Proposal> checks = EndpointFinder.healthChecks(entries);
    List<Proposal> logins = EndpointFinder.logins(entries);
    Set<String> checkPaths = checks.stream().map(Proposal::value).collect(Collectors.toSet());
    Set<String> loginPaths = logins.stream().map(Proposal::value).collect(Collectors.toSet());
    String rules =
        "clients: { trusted_proxies: "
            + quoted(proxies.ranges().stream())
            + " }\n"
            + (logins.isEmpty()
                ? ""
                : "tiers: [{ name: login, login: true, match: "
                    + quoted(loginPaths.stream().map(path -> "POST " + path))
                    + " }]");
    RateFinder rates = new RateFinder(entries, ConfigReader.parse(rules));
    List<String> notes = new ArrayList<>();
    notes.add(
        String.format(
            Locale.ROOT,
            "Fitted to %,d requests. Clients that the detector would have blocked (%,d) do not count as ordinary.",
            entries.size(),
            rates.suspects()));
    notes.addAll(proxies.doubts());
    return new FirstConfig(
        notes,
        proxies.trusted(),
        checks,
        logins,
        rates.rateFor(
            entry -> !checkPaths.contains(RequestTarget.parse(entry.target()).rawPath()),
            GENERAL_RATE,
            "requests"),
        rates.rateFor(
            entry ->
                entry.method().equals("POST")
                    && loginPaths.contains(RequestTarget.parse(entry.target()).path()),
            LOGIN_RATE,
            "logins"));
  }

  String text(String upstream) {
    StringBuilder out = new StringBuilder();
    comment(
        out,
        "",
        "A first config for Levee. It only reports what it would do. To enforce it, delete the lines that set a mode.");
    notes.forEach(note -> comment(out, "", note));
    out.append("\nupstream: ").append(upstream).append("\nadmin_listen: 127.0.0.1:9180\n\n");
    if (proxies.isEmpty()) {
      comment(
          out,
          "",
          "Behind a load balancer or a CDN, name it, or all of its visitors count as one client:");
      out.append("# clients:\n#   trusted_proxies: [10.0.0.0/8]\n");
    } else {
      comment(out, "", "Levee believes these about who the visitor is.");
      list(
          out.append("clients:\n  trusted_proxies:\n"),
          "    ",
          proxies,
          value -> value.contains(":") ? '"' + value + '"' : value);
    }
    if (!healthChecks.isEmpty()) {
      comment(out.append('\n'), "", "Never limited or blocked.");
      list(out.append("exempt:\n"), "  ", healthChecks, path -> "GET " + path);
    }
    limit(out.append("\nlimits:\n"), "  ", "general", generalRate);
    out.append('\n');
    if (logins.isEmpty()) {
      comment(
          out,
          "",
          "The log has no login that Levee knows by name. If the app has one, mark it, so that guessers are found:");
      out.append("# tiers:\n#   - { name: login, match: POST /login, login: true }\n");
    } else {
      list(
          out.append("tiers:\n  - name: login\n    login: true\n    match:\n"),
          "      ",
          logins,
          path -> "POST " + path);
      limit(out.append("    limits:\n"), "      ", "login", loginRate);
    }
    comment(out.append('\n'), "", "The detector finds scanners, password guessers and floods.");
    return out.append("detector:\n  mode: observe\n").toString();
  }

  private static void limit(StringBuilder out, String indent, String name, Proposal rate) {
    comment(out, indent, rate.reason());
    out.append(indent).append("- name: ").append(name).append('\n');
    Stream.of("rate: " + rate.value(), "per: ip", "mode: shadow")
        .forEach(line -> out.append(indent).append("  ").append(line).append('\n'));
  }

  private static void list(
      StringBuilder out, String indent, List<Proposal> items, UnaryOperator<String> written) {
    items.forEach(
        item ->
            out.append(indent)
                .append("- ")
                .append(written.apply(item.value()))
                .append("   # ")
                .append(item.reason())
                .append('\n'));
  }

  private static void comment(StringBuilder out, String indent, String text) {
    Pattern.compile("(.{1," + (WIDTH - indent.length()) + "})(?: |$)")
        .matcher(text)
        .results()
        .forEach(line -> out.append(indent).append("# ").append(line.group(1)).append('\n'));
  }

  private static String quoted(Stream<String> texts) {
    return texts.map(text -> '"' + text + '"').toList().toString();
  }
}
