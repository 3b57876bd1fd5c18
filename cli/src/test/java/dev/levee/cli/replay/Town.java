package dev.levee.cli.replay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.client.KeyedHash;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** An hour and a quarter of a shop's traffic, drawn from a seed: ordinary clients, and attacks. */
final class Town {
  static final long START = Instant.parse("2026-12-21T09:00:00Z").toEpochMilli();
  static final String CONFIG =
      """
      keys:
        - { name: partner, sha256: "%s" }
        - { name: leaked, sha256: "%s" }
      limits: [600/1m per ip]
      tiers:
        - { name: login, match: POST /login, login: { account: query.user }, limits: [10/1m per ip] }
        - { name: search, match: GET /search, limits: [30/1m per ip] }
      """
          .formatted(
              KeyedHash.sha256("partner".getBytes(UTF_8)),
              KeyedHash.sha256("leaked".getBytes(UTF_8)));

  private static final int CLIENTS = 10_000;
  private static final int FLASH_CROWD = 3000;
  private static final int OFFICE = 200;

  /** An attack, and the scenario that should find it. */
  record Plot(String story, String scenario, String target, long startMillis) {}

  final List<LogEntry> entries = new ArrayList<>();
  final List<Plot> plots = new ArrayList<>();
  final Set<String> ordinary = new HashSet<>();
  private final Random random;

  Town(long seed) {
    random = new Random(seed);
    ordinaryTraffic();
    attacks();
    entries.sort(Comparator.comparingLong(LogEntry::timeMillis));
  }

  private void ordinaryTraffic() {
    for (int n = 0; n < CLIENTS; n++) {
      // Twenty neighbours to a /24, and one in ten on IPv6.
      String client =
          n % 10 == 0
              ? "2001:db8:" + n / 100 + ":" + n % 100 + "::1"
              : "240." + n / 5000 + "." + n / 20 % 250 + "." + n % 20;
      ordinary.add(client);
      visit(
          client,
          "user" + n,
          n < FLASH_CROWD ? 900 + 60 * random.nextDouble() : 4200 * random.nextDouble());
    }
    ordinary.addAll(List.of("240.9.0.1", "240.9.1.1", "key:partner"));
    for (int n = 0; n < OFFICE; n++) {
      visit("240.9.0.1", "clerk" + n, 1200 + 1800 * random.nextDouble());
    }
    for (int n = 0; n < 8000; n++) {
      ask(n / 2.0, "240.9.1.1", "GET /item" + n, random.nextInt(10) < 3 ? 404 : 200);
      useKey(n / 2.0, "240.9.2." + n % 20, "partner");
    }
  }

  private void visit(String client, String account, double start) {
    double time = start;
    ask(time, client, "GET /", 200);
    ask(time + 0.1, client, "GET /favicon.ico", 404);
    for (int asset = 0; asset < 8; asset++) {
      ask(time + 0.2, client, "GET /static/" + asset + ".js", 200);
    }
    if (random.nextInt(10) < 6) {
      int luck = random.nextInt(100);
      for (int mistakes = luck < 1 ? 6 : luck < 4 ? 2 : luck < 15 ? 1 : 0;
          mistakes > 0;
          mistakes--) {
        time += 4 + 8 * random.nextDouble();
        logIn(time, client, random.nextInt(10) == 0 ? account + "-typo" + mistakes : account, 401);
      }
      time += 4 + 8 * random.nextDouble();
      logIn(time, client, account, 200);
    }
    for (int pages = 1 + random.nextInt(10); pages > 0; pages--) {
      time += 2 + 20 * random.nextDouble();
      int luck = random.nextInt(100);
      String page = "GET /item" + random.nextInt(8000);
      ask(time, client, luck >= 90 ? "GET /search" : page, luck < 3 ? 404 : luck < 13 ? 301 : 200);
      if (luck >= 3 && luck < 13) {
        ask(time + 0.1, client, page + "/view", 200);
      }
    }
    // A few search as they type, and run into the limit.
    for (int keys = random.nextInt(200) == 0 ? 50 : 0; keys > 0; keys--) {
      ask(time + keys * 0.3, client, "GET /search", 200);
    }
  }

  private void attacks() {
    plot(
        "20 searches a second",
        "hammering",
        "241.0.1.1",
        300,
        600,
        0.05,
        (t, n) -> ask(t, "241.0.1.1", "GET /search", 200));
    plot(
        "A word list, 2 paths a second",
        "scanning",
        "241.0.2.1",
        400,
        100,
        0.5,
        (t, n) -> ask(t, "241.0.2.1", "GET /word" + n, 404));
    plot(
        "`/.env` every half hour",
        "secret_probing",
        "241.0.3.1",
        100,
        3,
        1800,
        (t, n) -> ask(t, "241.0.3.1", "GET /.env", 404));
    plot(
        "An installer a minute",
        "tool_probing",
        "241.0.4.1",
        500,
        20,
        60,
        (t, n) -> ask(t, "241.0.4.1", "GET /site" + n + "/install.php", 404));
    plot(
        "A redirected path a second",
        "redirect_sweep",
        "241.0.5.1",
        600,
        100,
        1,
        (t, n) -> ask(t, "241.0.5.1", "GET /word" + n, 302));
    plot(
        "A password every 7 s, in the flash crowd",
        "password_guessing",
        "241.0.6.1",
        880,
        60,
        7,
        (t, n) -> logIn(t, "241.0.6.1", "admin", 401));
    plot(
        "2 posts a second to `/signin`, all 200",
        "login_flood",
        "241.0.7.1",
        1100,
        200,
        0.5,
        (t, n) -> ask(t, "241.0.7.1", "POST /signin", 200));
    plot(
        "A post a second to `/xmlrpc.php`",
        "wordpress_guessing",
        "241.0.8.1",
        1200,
        100,
        1,
        (t, n) -> ask(t, "241.0.8.1", "POST //xmlrpc.php", 200));
    plot(
        "An account every 7 s",
        "credential_stuffing",
        "241.0.9.1",
        1300,
        60,
        7,
        (t, n) -> logIn(t, "241.0.9.1", "list" + n, 401));
    plot(
        "One account, a new address every 10 s",
        "account_attack",
        "login",
        1500,
        15,
        10,
        (t, n) -> logIn(t, "241.1." + n + ".1", "boss", 401));
    plot(
        "One key, a new address every 2 s",
        "key_sharing",
        "key:leaked",
        1700,
        200,
        2,
        (t, n) -> useKey(t, "241.2." + n + ".1", "leaked"));
    plot(
        "Eight scanners in one /24",
        "swarm",
        "241.3.0.0/24",
        2000,
        240,
        0.25,
        (t, n) -> ask(t, "241.3.0." + n % 8, "GET /word" + n, 404));
    plot(
        "200 addresses, a search a second each",
        "spread_flood",
        "search",
        2400,
        12_000,
        0.005,
        (t, n) -> ask(t, "241.4." + n % 200 + ".1", "GET /search", 200));
    plot(
        "2,000 addresses in 10 minutes, 3 accounts each",
        "spread_stuffing",
        "login",
        3000,
        2000,
        0.3,
        (t, n) ->
            IntStream.range(0, 3)
                .forEach(
                    i ->
                        logIn(
                            t + 20 * i,
                            "241." + (10 + n / 250) + "." + n % 250 + ".1",
                            "dump" + n + "-" + i,
                            401)));
    plots.add(
        new Plot(
            "The first of those addresses",
            "stuffing_participant",
            "241.10.0.1",
            START + 3_000_000));
  }

  private void plot(
      String story,
      String scenario,
      String target,
      double start,
      int times,
      double every,
      BiConsumer<Double, Integer> turn) {
    plots.add(new Plot(story, scenario, target, millis(start)));
    for (int n = 0; n < times; n++) {
      turn.accept(start + n * every, n);
    }
  }

  private void logIn(double second, String client, String account, int status) {
    ask(second, client, "POST /login?user=" + account, status);
  }

  private void useKey(double second, String address, String key) {
    entries.add(
        LogEntry.of(millis(second), address, "GET /api/stock", 200, Map.of("x-api-key", key)::get));
  }

  private void ask(double second, String client, String request, int status) {
    entries.add(LogEntry.of(millis(second), client, request, status, name -> null));
  }

  private static long millis(double second) {
    return START + Math.round(second * 1000);
  }
}
