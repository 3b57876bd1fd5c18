package dev.levee.core.verdict;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.event.Event;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Response;
import dev.levee.core.limit.Charge;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Costs that are reserved first and settled by the answer, mostly under the example's policy. */
class CostTest {
  private static final Map<String, String> JSON = Map.of("content-type", "application/json");
  private static final Map<String, String> STREAM =
      Map.of("content-type", "text/event-stream; charset=utf-8");
  private static final String OPENAI_STREAM =
      """
      : keep-alive

      data: {"choices":[{"delta":{"content":"\\"usage\\":{\\"total_tokens\\":1}"}}],"usage":null}

      data: {"choices":[],"usage":{"prompt_tokens":12,"completion_tokens":30,"total_tokens":42}}

      data: [DONE]

      """;
  private static final String ANTHROPIC_STREAM =
      """
      event: message_start
      data: {"type":"message_start","message":{"usage":{"input_tokens":25,"output_tokens":1}}}

      event: content_block_delta
      data: {"type":"content_block_delta","delta":{"type":"text_delta","text":"Hello"}}

      event: message_delta
      data: {"type":"message_delta","usage":{"output_tokens":15}}

      event: message_stop
      data: {"type":"message_stop"}

      """;

  private final Pod pod = Pod.example("23-token-budget");

  private Answer chat(String body) {
    return pod.ask("POST /v1/chat/completions").key("change-me").json(body).slowly().send();
  }

  /** The usage of the counter that the latest request met. */
  private long used() {
    Charge charge =
        pod.charges.stream()
            .filter(one -> !one.counter().id().endsWith("-t"))
            .reduce((first, last) -> last)
            .orElseThrow();
    return pod.store.read(List.of(charge)).toCompletableFuture().join().get(0).used();
  }

  /** Gives the body a byte at a time. */
  private static void play(
      Answer answer, int status, Map<String, String> headers, byte[] body, boolean complete) {
    Verdict.Admitted admitted = (Verdict.Admitted) answer.verdict;
    admitted.answered(Response.of(status, headers), answer.headers::put);
    for (int at = 0; at < body.length; at++) {
      admitted.bodyTap().data(ByteBuffer.wrap(body, at, 1));
    }
    if (complete) {
      admitted.bodyTap().end();
    }
    admitted.finished();
  }

  private static void answer(Answer answer, int status, Map<String, String> headers, String body) {
    play(answer, status, headers, body.replace('\'', '"').getBytes(UTF_8), true);
  }

  @Test
  void parallelRequestsCannotReserveMoreThanIsLeft() {
    List<Answer> open = Stream.generate(() -> chat("{'max_tokens': 300000}")).limit(5).toList();
    assertThat(open).map(Answer::admitted).containsExactly(true, true, true, false, false);
    answer(open.get(0), 200, JSON, "{'usage': {'total_tokens': 50}}");
    assertThat(used()).isEqualTo(600_050);
    assertThat(chat("{'max_tokens': 300000}").admitted()).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{} | 1000",
        "{'max_tokens': 50} | 50",
        "{'max_tokens': 49.2} | 50",
        "{'max_tokens': 5e2} | 500",
        "{'max_tokens': '70'} | 70",
        "{'max_tokens': -5} | 1000",
        "{'max_tokens': 0} | 1000",
        "{'max_tokens': 'many'} | 1000",
        "{'max_tokens': null} | 1000",
        "{'max_tokens': 1, 'max_tokens': 9000} | 9000",
        "{'max_tokens': 1, 'max_completion_tokens': 9000} | 9000",
        "{'max_tokens': 1 | 1000",
        "[{'max_tokens': 50}, {'max_tokens': 5}] | 100"
      })
  void aDoubtfulFieldNeverReservesLess(String body, long reserved) {
    chat(body);
    assertThat(used()).isEqualTo(reserved);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "200 | {'usage': {'total_tokens': 42}} | 42",
        "200 | {'usage': {'total_tokens': 0}} | 0",
        "200 | {'usage': {'total_tokens': 4200}} | 4200",
        "200 | {'usage': {'total_tokens': 41.1}} | 42",
        "200 | {'usage': {'total_tokens': -9}} | 500",
        "200 | {'usage': {'total_tokens': 'NaN'}} | 500",
        "200 | {'usage': {'total_tokens': {}}} | 500",
        "200 | {'usage': {'total_tokens': 1e99}} | 1000000000001",
        "200 | {'usage': {'total_tokens': 4 | 500",
        "200 | {'tool': {'usage': {'total_tokens': 1}}} | 500",
        "200 | <html> | 500",
        "500 | {'error': 'busy'} | 0",
        "400 | {'usage': {'total_tokens': 7}} | 7"
      })
  void theAnswerSettlesTheCost(int status, String body, long cost) {
    answer(chat("{'max_tokens': 500}"), status, JSON, body);
    assertThat(used()).isEqualTo(cost);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void streamsAreReadToTheirLastEventEvenIfTheClientThenHangsUp(String lineEnd) {
    play(chat("{}"), 200, STREAM, OPENAI_STREAM.replace("\n", lineEnd).getBytes(UTF_8), false);
    assertThat(used()).isEqualTo(42);
    Answer message =
        pod.ask("POST /v1/messages").key("change-me").json("{'max_tokens': 800}").slowly().send();
    play(message, 200, STREAM, ANTHROPIC_STREAM.replace("\n", lineEnd).getBytes(UTF_8), false);
    assertThat(used()).isEqualTo(40);
  }

  @Test
  void theLastEventOfTheResponsesApiHasItsUsageAfterItsType() {
    answer(
        chat("{}"),
        200,
        STREAM,
        "data: {'type':'response.completed','response':{'usage':{'total_tokens':77}}}\n\n");
    assertThat(used()).isEqualTo(77);
  }

  @Test
  void aClientThatLeavesBeforeTheUsageKeepsItsReservation() {
    Answer message =
        pod.ask("POST /v1/messages").key("change-me").json("{'max_tokens': 800}").slowly().send();
    play(message, 200, STREAM, ANTHROPIC_STREAM.substring(0, 200).getBytes(UTF_8), false);
    assertThat(used()).isEqualTo(800);
    ((Verdict.Admitted) chat("{'max_tokens': 500}").verdict).finished();
    assertThat(used()).isEqualTo(500);
  }

  @ParameterizedTest
  @CsvSource({"UPSTREAM_UNREACHABLE, 0", "OVERLOADED, 0", "UPSTREAM_TIMEOUT, 500"})
  void anAppThatGivesNoAnswerIsPaidOnlyIfItMayHaveWorked(RefusalCode code, long cost) {
    Verdict.Admitted admitted = (Verdict.Admitted) chat("{'max_tokens': 500}").verdict;
    admitted.failed(code);
    admitted.finished();
    assertThat(used()).isEqualTo(cost);
  }

  @Test
  void aCompressedAnswerIsReadAndAnUnreadableEncodingIsNotOffered() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write("{\"usage\":{\"total_tokens\":42}}".getBytes(UTF_8));
    }
    play(chat("{}"), 200, Map.of("content-encoding", "gzip"), packed.toByteArray(), true);
    assertThat(used()).isEqualTo(42);
    assertThat(hiddenFromTheApp("gzip, deflate;q=0.5")).isEmpty();
    assertThat(hiddenFromTheApp("gzip, br")).containsExactly("accept-encoding");
  }

  private List<String> hiddenFromTheApp(String accepted) {
    return ((Verdict.Admitted)
            pod.ask("POST /v1/chat/completions")
                .key("change-me")
                .with("Accept-Encoding", accepted)
                .slowly()
                .send()
                .verdict)
        .hiddenHeaders();
  }

  @Test
  void aReservationAboveTheWholeLimitIsToldSo() {
    Answer refused = chat("{'max_tokens': 1000001}");
    assertThat(refused.status).isEqualTo(429);
    assertThat(refused.headers).doesNotContainKey("Retry-After");
    assertThat(refused.body)
        .contains(
            "This request needs 1000001, and the whole limit is 1000000", "2027-02-01T00:00:00Z");
    assertThat(used()).isZero();
  }

  @Test
  void thresholdsFollowTheRealCostAndNotTheReservation() {
    answer(chat("{'max_tokens': 900000}"), 200, JSON, "{'usage': {'total_tokens': 10}}");
    pod.pass(1);
    assertThat(pod.seen(Event.QuotaThreshold.class)).isEmpty();
    answer(chat("{'max_tokens': 10}"), 200, JSON, "{'usage': {'total_tokens': 1200000}}");
    pod.pass(1);
    assertThat(pod.seen(Event.QuotaThreshold.class))
        .extracting(Event.QuotaThreshold::percent)
        .containsExactly(80, 100);
    assertThat(chat("{'max_tokens': 1}").code).isEqualTo("quota_exceeded");
  }

  @Test
  void bytesAreCountedAsTheyPass() {
    play(pod.ask("GET /files/a").slowly().send(), 200, Map.of(), new byte[1234], true);
    assertThat(used()).isEqualTo(1234);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "rate: 100/1h",
        "rate: 100/1h, algorithm: fixed",
        "rate: 100/1h, algorithm: token_bucket",
        "quota: 100/year"
      })
  void aCostInAHeaderShowsInTheSameAnswer(String amount) {
    pod.reload(
        "limits: [{ " + amount + ", cost: { reserve: 10, actual: response.header.X-Cost } }]");
    Answer cheap = pod.ask("GET /").slowly().send();
    answer(cheap, 200, Map.of("x-cost", "3"), "");
    assertThat(cheap.number("X-RateLimit-Remaining")).isEqualTo(97);
    Answer dear = pod.ask("GET /").slowly().send();
    answer(dear, 200, Map.of("x-cost", "150"), "");
    assertThat(dear.number("X-RateLimit-Remaining")).isZero();
    Answer refused = pod.ask("GET /").send();
    pod.pass(refused.number("Retry-After") * 1000);
    assertThat(pod.ask("GET /").slowly().send().admitted()).isTrue();
  }
}
