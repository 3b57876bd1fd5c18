package dev.levee.detector.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.classify.PathKind;
import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Response;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.login.LoginOutcome;
import dev.levee.core.net.Address;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import dev.levee.core.verdict.Gate;
import dev.levee.core.yaml.Document;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Runs {@code cases.yaml}, whose head explains its form. */
class ScenarioCasesTest {
  private record Case(
      String scenario, String name, String config, List<Turn> turns, List<String> attacks) {}

  /** One turn of a series. {@code is} and the other texts are those of the file. */
  private record Turn(
      long timeMillis,
      String client,
      String address,
      String method,
      String target,
      String is,
      String account,
      int status,
      String agent) {}

  @TestFactory
  Stream<DynamicTest> cases() throws IOException {
    return read().stream()
        .map(c -> DynamicTest.dynamicTest(c.scenario() + ": " + c.name(), () -> run(c)));
  }

  @Test
  void everyDefaultHasACaseThatFiresAndALookAlike() throws IOException {
    List<Case> cases = read();
    for (Scenario scenario :
        Watch.policy("scenarios: { enumeration: on }").detector().scenarios()) {
      assertThat(cases)
          .as(scenario.name())
          .filteredOn(c -> c.scenario().equals(scenario.name()))
          .anyMatch(c -> c.attacks().isEmpty())
          .anyMatch(
              c ->
                  c.attacks().stream()
                      .anyMatch(attack -> attack.startsWith(scenario.name() + " ")));
    }
  }

  private static void run(Case c) {
    Watch watch = new Watch(c.config());
    AtomicLong now = new AtomicLong();
    InstantSource clock = () -> Instant.ofEpochMilli(now.get());
    Consumer<Event> publish =
        event ->
            assertThat(watch.steps.read(EventFormat.encode(event), event.timeMillis()))
                .isEqualTo(ClientStage.ReadResult.ACCEPTED);
    Gate gate =
        new Gate(
            ConfigReader.parse("service: shop"),
            new Gate.Dependencies(
                new MemoryStore(clock, 1000),
                new DecisionTable(clock, 100),
                ApiKeyLookup.NONE,
                JwtVerifier.NONE,
                new KeyedHash("secret"),
                publish,
                clock));
    for (Turn turn : c.turns()) {
      now.set(turn.timeMillis());
      if (turn.is().equals("answered")) {
        gate.judge(
            new PlayedStep(
                new Story.Step(
                    0,
                    turn.address(),
                    turn.method(),
                    turn.target(),
                    Map.of("user-agent", turn.agent()),
                    "",
                    Response.of(turn.status()),
                    "",
                    0)));
      } else if (turn.is().startsWith("invalid ")) {
        gate.reportInvalid(
            Address.parse(turn.address()),
            InvalidRequest.valueOf(
                turn.is().substring("invalid ".length()).toUpperCase(Locale.ROOT)));
      } else {
        RequestSummary request =
            new RequestSummary(
                "shop",
                turn.client(),
                turn.address(),
                false,
                "api",
                turn.method(),
                turn.target(),
                null,
                PathKind.OTHER,
                Set.of());
        publish.accept(new Event(turn.timeMillis(), request, detail(turn.is(), turn.account()), 1));
      }
    }
    assertThat(watch.told()).as(c.scenario() + ": " + c.name()).isEqualTo(c.attacks());
  }

  private static List<Case> read() throws IOException {
    Document document;
    try (InputStream in = ScenarioCasesTest.class.getResourceAsStream("cases.yaml")) {
      document = Document.of("cases.yaml", new String(in.readAllBytes(), UTF_8));
    }
    List<Case> cases = new ArrayList<>();
    document
        .root()
        .entries()
        .forEach((scenario, list) -> cases.addAll(list.each(node -> readCase(scenario, node))));
    assertThat(document.diagnostics()).isEmpty();
    return cases;
  }

  private static Case readCase(String scenario, Node node) {
    Section section = node.section("case", "config", "events", "attacks");
    List<Turn> turns =
        section.each("events", ScenarioCasesTest::readSeries).stream()
            .flatMap(List::stream)
            .sorted(Comparator.comparingLong(Turn::timeMillis))
            .toList();
    return new Case(
        scenario,
        section.required("case", Node::text),
        section.get("config", Node::text, ""),
        turns,
        section.each("attacks", Node::text));
  }

  private static List<Turn> readSeries(Node node) {
    Section s =
        node.section(
            "at", "times", "every", "client", "address", "request", "status", "is", "account",
            "agent");
    List<Turn> turns = new ArrayList<>();
    for (int n = 0; n < s.get("times", v -> v.integer(1, 100_000), 1); n++) {
      int turn = n;
      BiFunction<String, String, String> text =
          (key, usual) ->
              s.get(key, Node::text, usual)
                  .replace("NN", turn / 250 + "." + turn % 250)
                  .replace("<n>", Integer.toString(turn));
      String client = text.apply("client", "203.0.113.7");
      String[] line = text.apply("request", "GET /").split(" ", -1);
      long time = Watch.at(text.apply("at", "0")) + n * Units.millis(text.apply("every", "1s"));
      turns.add(
          new Turn(
              time,
              client,
              text.apply("address", client),
              line[0],
              line[1],
              text.apply("is", "answered"),
              text.apply("account", "ann"),
              Integer.parseInt(text.apply("status", "200")),
              text.apply("agent", "")));
    }
    return turns;
  }

  private static Event.Detail detail(String is, String account) {
    return switch (is) {
      case "refused" -> Watch.refusal(Event.Cause.CLIENT);
      case "out of quota" ->
          new Event.LimitReached("month", RefusalCode.QUOTA_EXCEEDED, Event.Cause.CLIENT);
      case "failed" -> new Event.LoginAttempted(account, 401, LoginOutcome.FAILURE);
      case "unknown" -> new Event.LoginAttempted(account, 400, LoginOutcome.UNKNOWN);
      case "logged in" -> new Event.LoginAttempted(account, 200, LoginOutcome.SUCCESS);
      case "key used" -> new Event.KeyUsed();
      default ->
          Watch.refusal(
              Event.Cause.valueOf(is.replace("refused by ", "").toUpperCase(Locale.ROOT)));
    };
  }
}
