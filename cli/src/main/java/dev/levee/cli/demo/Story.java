package dev.levee.cli.demo;

import dev.levee.core.event.AttackRecord;
import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Failure;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The demo's scenes. Headings and "client" lines say what is sent. Every other line reports an
 * answer or a record that was received, and a scene fails if that is not the expected one.
 */
final class Story {
  static final String HAMMERER = "203.0.113.7";

  private static final String SCANNER = "198.51.100.23";
  private static final String STUFFER = "198.51.100.77";
  private static final int HAMMERING_THRESHOLD = 100;
  private static final int FLOODERS = 60;
  private static final Duration PATIENCE = Duration.ofSeconds(20);
  private static final Duration PAUSE = Duration.ofMillis(25);

  private final Pod a;
  private final Pod b;
  private final Shopper shopper;
  private final AttackTopic attacks;
  private final Narrator narrator;

  Story(List<Pod> pods, Shopper shopper, AttackTopic attacks, Narrator narrator) {
    this.a = pods.get(0);
    this.b = pods.get(1);
    this.shopper = shopper;
    this.attacks = attacks;
    this.narrator = narrator;
  }

  void hammering() {
    narrator.heading("1. A client hammers the search page");
    narrator.line("client", HAMMERER + " sends GET /search to pod A, as fast as it can");
    int served = 0;
    Pod.Answer answer = a.get(HAMMERER, "/search");
    while (answer.status() == 200 && served < 100) {
      served++;
      answer = a.get(HAMMERER, "/search");
    }
    expect(answer, 429);
    narrator.line(a.name(), served + " served, then " + answer);
    narrator.line(
        b.name(),
        "shares the count, so a first request here gets "
            + expect(b.get(HAMMERER, "/search"), 429));
    int refusals = 2;
    for (; refusals < HAMMERING_THRESHOLD; refusals++) {
      expect(a.get(HAMMERER, "/search"), 429);
    }
    long sentNanos = System.nanoTime();
    narrator.line(
        "client", "keeps going at pod A, until it has been refused " + refusals + " times");
    Pod.Answer blocked = answerOnce(b, HAMMERER, 403);
    long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - sentNanos);
    attack("hammering", HAMMERER);
    narrator.line(b.name(), "GET / gets " + blocked + ", " + millis + " ms after the last refusal");
  }

  void scanning() {
    narrator.heading("2. A scanner stays under every limit");
    List<String> paths =
        List.of(
            "/old",
            "/test",
            "/staging",
            "/internal",
            "/private",
            "/tmp",
            "/beta",
            "/dev",
            "/export",
            "/reports");
    narrator.line(
        "client",
        SCANNER
            + " tries "
            + String.join(", ", paths.subList(0, 3))
            + " and so on, taking the pods in turn");
    tally(IntStream.range(0, paths.size()).map(i -> inTurn(i).get(SCANNER, paths.get(i)).status()));
    blocked("scanning", SCANNER);
  }

  void stuffing() {
    narrator.heading("3. Someone tries a list of stolen passwords");
    narrator.line("client", STUFFER + " sends POST /login for one account after another");
    tally(
        IntStream.range(0, 10)
            .map(
                i -> inTurn(i).logIn(STUFFER, "user" + i + "@example.com", "leaked" + i).status()));
    blocked("credential_stuffing", STUFFER);
    narrator.line(
        "shopper",
        "logs in and gets "
            + expect(
                shopper.visit(
                    pod -> pod.logIn(Shopper.ADDRESS, "shopper@example.com", Shop.PASSWORD)),
                200));
  }

  void flood() {
    narrator.heading("4. A flood comes from many addresses, too thinly spread to block");
    Supplier<Pod.Answer> tickets =
        () -> expect(shopper.visit(pod -> pod.get(Shopper.ADDRESS, "/tickets")), 200);
    int limit = limit(tickets.get());
    narrator.line("shopper", "GET /tickets is served, with X-RateLimit-Limit: " + limit);
    narrator.line(
        "client", FLOODERS + " addresses each send GET /tickets " + (limit + 1) + " times");
    tally(
        IntStream.range(0, FLOODERS * (limit + 1))
            .map(i -> inTurn(i).get("198.18." + i / (limit + 1) + ".1", "/tickets").status()));
    attack("spread_flood", "tickets");
    AtomicInteger newcomers = new AtomicInteger();
    for (Pod pod : List.of(a, b)) {
      Pod.Answer answer =
          await(
              "a lower limit on " + pod.name(),
              () -> pod.get("2001:db8:" + newcomers.incrementAndGet() + "::1", "/tickets"),
              seen -> limit(seen) < limit);
      narrator.line(pod.name(), "a new address now gets X-RateLimit-Limit: " + limit(answer));
    }
    narrator.line("shopper", "GET /tickets still gets " + tickets.get());
  }

  void passing() {
    narrator.heading("5. A person shares the scanner's address");
    narrator.line("client", "a browser at " + SCANNER + " opens the shop on pod A");
    Pod.Answer challenge = expect(a.open(SCANNER, "/"), 403);
    String pass = a.solve(SCANNER, challenge);
    narrator.line(
        a.name(), "answers " + challenge + " with a challenge, and gives a pass for its solution");
    narrator.line(
        b.name(),
        "GET / gets "
            + expect(b.getWithCookie(SCANNER, "/", pass), 200)
            + " with the pass, and "
            + expect(b.get(SCANNER, "/"), 403)
            + " without");
    narrator.line("client", "the scanner solves the challenge too, and goes on with its pass");
    String scannersPass = b.solve(SCANNER, b.open(SCANNER, "/"));
    tally(
        Stream.of("/backup.zip", "/.env")
            .mapToInt(path -> b.getWithCookie(SCANNER, path, scannersPass).status()));
    narrator.record(
        record(
            "a block that cannot be passed",
            record ->
                record instanceof AttackRecord.Attack attack
                    && attack.decision().earnedWithPass()));
    narrator.line(
        a.name(),
        "with a pass too, GET / now gets "
            + await(
                "403 for a holder",
                () -> a.getWithCookie(SCANNER, "/", scannersPass),
                answer -> answer.status() == 403));
  }

  void lifting(Endpoint api, String token) {
    narrator.heading("6. An operator lifts the scanner's block");
    Pod.Answer answer =
        Pod.send(
            HttpRequest.newBuilder(
                    URI.create(
                        "http://" + api + "/api/v1/decisions?action=block&target=" + SCANNER))
                .header("Authorization", "Bearer " + token)
                .DELETE());
    narrator.line(
        "API",
        "DELETE "
            + answer.response().uri().getPath()
            + "?"
            + answer.response().uri().getQuery()
            + " gets "
            + expect(answer, 200));
    narrator.record(record("the lift", record -> record instanceof AttackRecord.Lift));
    for (Pod pod : List.of(a, b)) {
      narrator.line(pod.name(), "GET / from " + SCANNER + " gets " + answerOnce(pod, SCANNER, 200));
    }
  }

  void ending() {
    narrator.heading("All the while");
    Shopper.Tally tally = shopper.tally();
    narrator.line(
        "shopper",
        Shopper.ADDRESS
            + " browsed both pods: "
            + tally.served()
            + " of "
            + tally.sent()
            + " requests were served");
    if (tally.firstTrouble() != null) {
      throw Failure.of(
          "the demo expected the shopper to be served throughout, and saw " + tally.firstTrouble());
    }
  }

  private Pod inTurn(int request) {
    return request % 2 == 0 ? a : b;
  }

  private void tally(IntStream statuses) {
    Map<Integer, Long> counts =
        statuses
            .boxed()
            .collect(Collectors.groupingBy(status -> status, TreeMap::new, Collectors.counting()));
    narrator.line(
        "pods",
        counts.entrySet().stream()
            .map(count -> count.getValue() + " requests got " + count.getKey())
            .collect(Collectors.joining(", and ")));
  }

  /** The pods are asked only afterwards, since pages that are served speak for a client. */
  private void blocked(String scenario, String client) {
    attack(scenario, client);
    for (Pod pod : List.of(a, b)) {
      narrator.line(pod.name(), "GET / gets " + answerOnce(pod, client, 403));
    }
  }

  private void attack(String scenario, String target) {
    narrator.record(
        record(
            scenario + " on " + target,
            record ->
                record instanceof AttackRecord.Attack attack
                    && attack.decision().scenario().equals(scenario)
                    && attack.target().equals(target)));
  }

  private AttackRecord record(String what, Predicate<AttackRecord> wanted) {
    return await(
            "a record of " + what,
            () -> Optional.ofNullable(attacks.take(wanted)),
            Optional::isPresent)
        .orElseThrow();
  }

  private static Pod.Answer answerOnce(Pod pod, String client, int status) {
    return await(
        status + " for " + client + " on " + pod.name(),
        () -> pod.get(client, "/"),
        answer -> answer.status() == status);
  }

  private static int limit(Pod.Answer answer) {
    return (int)
        answer
            .response()
            .headers()
            .firstValueAsLong("X-RateLimit-Limit")
            .orElseThrow(
                () ->
                    Failure.of(
                        "the demo expected an X-RateLimit-Limit header, and saw "
                            + answer
                            + " without one"));
  }

  private static Pod.Answer expect(Pod.Answer answer, int status) {
    if (answer.status() != status) {
      throw Failure.of(
          "the demo expected "
              + status
              + " from "
              + answer.response().uri()
              + ", and saw "
              + answer);
    }
    return answer;
  }

  private static <T> T await(String what, Supplier<T> look, Predicate<T> isThere) {
    long endNanos = System.nanoTime() + PATIENCE.toNanos();
    while (System.nanoTime() - endNanos < 0) {
      T seen = look.get();
      if (isThere.test(seen)) {
        return seen;
      }
      LockSupport.parkNanos(PAUSE.toNanos());
    }
    throw Failure.of(
        "the demo expected " + what + ", and did not see it within " + PATIENCE.toSeconds() + " s");
  }
}
