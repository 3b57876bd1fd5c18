package dev.levee.detector.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Document;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Runs {@code cases.yaml}, whose head explains its form. */
class ScenarioCasesTest {
  private record Case(
      String scenario, String name, String config, List<Event> events, List<String> attacks) {}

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
    ResponseSampler witness = new ResponseSampler();
    for (Event event : c.events()) {
      RequestSummary request = event.request();
      if (!(event.detail() instanceof Event.ResponseSeen answer)
          || witness.reports(
              request.client().hashCode(), request.method(), request.path(), answer.status())) {
        assertThat(watch.steps.read(EventFormat.encode(event), event.timeMillis()))
            .isEqualTo(ClientStage.ReadResult.ACCEPTED);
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
    List<Event> events =
        section.each("events", ScenarioCasesTest::readSeries).stream()
            .flatMap(List::stream)
            .sorted(Comparator.comparingLong(Event::timeMillis))
            .toList();
    return new Case(
        scenario,
        section.required("case", Node::text),
        section.get("config", Node::text, ""),
        events,
        section.each("attacks", Node::text));
  }

  private static List<Event> readSeries(Node node) {
    Section s =
        node.section(
            "at", "times", "every", "client", "address", "request", "status", "is", "account");
    List<Event> events = new ArrayList<>();
    for (int n = 0; n < s.get("times", v -> v.integer(1, 100_000), 1); n++) {
      int turn = n;
      BiFunction<String, String, String> text =
          (key, usual) ->
              s.get(key, Node::text, usual)
                  .replace("NN", turn / 250 + "." + turn % 250)
                  .replace("<n>", Integer.toString(turn));
      String client = text.apply("client", "203.0.113.7");
      String[] line = text.apply("request", "GET /").split(" ", -1);
      RequestSummary request =
          new RequestSummary(
              "shop", client, text.apply("address", client), false, "api", line[0], line[1]);
      long time = Watch.at(text.apply("at", "0")) + n * Units.millis(text.apply("every", "1s"));
      events.add(
          new Event(
              time,
              request,
              detail(
                  text.apply("is", "answered"),
                  text.apply("account", "ann"),
                  text.apply("status", "200")),
              1));
    }
    return events;
  }

  private static Event.Detail detail(String is, String account, String status) {
    return switch (is) {
      case "answered" -> new Event.ResponseSeen(Integer.parseInt(status));
      case "refused" -> Watch.refusal(Event.Cause.CLIENT);
      case "out of quota" ->
          new Event.LimitReached("month", RefusalCode.QUOTA_EXCEEDED, Event.Cause.CLIENT);
      case "failed" -> new Event.LoginAttempted(account, 401, true);
      case "logged in" -> new Event.LoginAttempted(account, 200, false);
      case "key used" -> new Event.KeyUsed();
      default ->
          Watch.refusal(
              Event.Cause.valueOf(is.replace("refused by ", "").toUpperCase(Locale.ROOT)));
    };
  }
}
