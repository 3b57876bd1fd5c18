package dev.levee.core.verdict;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Collections;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Limits that count by a field of a body that is long, compressed, or a batch of calls. */
class BodyFieldTest {
  /** Does not compress to less than what is held. */
  private static final String PROMPT =
      new Random(1)
          .ints(4000, 'a', 'z')
          .mapToObj(Character::toString)
          .collect(Collectors.joining());

  private final Pod pod = new Pod("max_buffered_body: 1KB\nlimits: [2/1m per json.user]");

  /** A body with these names and values, in order. */
  private Ask post(String format, String coding, String... fields) throws IOException {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < fields.length; i += 2) {
      text.append(
          switch (format) {
            case "json" -> (i == 0 ? "{" : ",") + "\"" + fields[i] + "\":\"" + fields[i + 1] + "\"";
            case "form" -> (i == 0 ? "" : "&") + fields[i] + "=" + fields[i + 1];
            default ->
                "--b\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n"
                    .formatted(fields[i], fields[i + 1]);
          });
    }
    Ask ask = pod.ask("POST /");
    switch (format) {
      case "json" -> ask.body("application/json", text + "}");
      case "form" -> ask.body("application/x-www-form-urlencoded", text.toString());
      default -> ask.body("multipart/form-data; boundary=b", text + "--b--\r\n");
    }
    return coding.equals("identity") ? ask : compressed(ask, coding);
  }

  private static Ask compressed(Ask ask, String coding) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        coding.equals("gzip")
            ? new GZIPOutputStream(bytes)
            : new DeflaterOutputStream(bytes, new Deflater(6, coding.equals("raw")))) {
      out.write(ask.body);
    }
    ask.body = bytes.toByteArray();
    return ask.with("Content-Encoding", coding.equals("gzip") ? coding : "deflate");
  }

  @ParameterizedTest
  @CsvSource({
    "json, identity",
    "json, gzip",
    "json, deflate",
    "json, raw",
    "form, identity",
    "multipart, identity"
  })
  void eachUserOfLongBodiesHasAnAllowanceAndCannotUseAnothers(String format, String coding)
      throws IOException {
    for (String user : new String[] {"ann", "bob", "eve"}) {
      assertThat(post(format, coding, "user", user, "prompt", "hi").admitted(1)).isEqualTo(1);
      assertThat(post(format, coding, "user", user, "prompt", PROMPT).admitted(3)).isEqualTo(1);
    }
    assertThat(post(format, coding, "user", "decoy", "prompt", PROMPT, "User", "ann").status())
        .isEqualTo(413);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "'us\\u0065r': 'ann'}",
        "'user': ['ann']}",
        "'user': 7}",
        "'user': {'$ne': 1}}",
        "'a': '\\\\', 'user': 'ann'}",
        "user: 'ann'}",
        "/* ' */ 'user': 'ann'}",
        "'a': 1} {'user': 'ann'}"
      })
  void noSpellingOfALateValueGetsPast(String end) {
    assertThat(pod.ask("POST /").json("{'user': 'decoy', 'p': '" + PROMPT + "', " + end).status())
        .isEqualTo(413);
  }

  @Test
  void theFieldsNameElsewhereInALongBodyIsNoObstacle() {
    String rest =
        "'q': '\\', \\'user\\': \\'x', 'messages': [{'role': 'user', 'user': 'x'}, 1.5e3]}";
    assertThat(pod.ask("POST /").json("{'user': 'ann', 'p': '" + PROMPT + "', " + rest).status())
        .isEqualTo(200);
  }

  @Test
  void aShadowLimitStopsNoBody() throws IOException {
    pod.reload("max_buffered_body: 1KB\nlimits: [{ rate: 2/1m, per: json.user, mode: shadow }]");
    assertThat(post("json", "identity", "user", "a", "p", PROMPT, "user", "b").status())
        .isEqualTo(200);
  }

  @Test
  void bodiesThatInflatePastTheCapOrHaveASecondStreamShareOneAllowance() throws IOException {
    int bombs = 0;
    int twoStreams = 0;
    for (int i = 0; i < 5; i++) {
      bombs +=
          post("json", "gzip", "user", "u" + i, "p", "x".repeat(25_000), "user", "ann").admitted(1);
      Ask ask = post("form", "gzip", "user", "v" + i);
      ByteArrayOutputStream both = new ByteArrayOutputStream();
      both.write(ask.body);
      both.write(post("form", "gzip", "&user", "ann").body);
      ask.body = both.toByteArray();
      twoStreams += ask.admitted(1);
    }
    assertThat(new int[] {bombs, twoStreams}).containsOnly(2);
    pod.pass(61_000);
    assertThat(post("json", "gzip", "user", "a", "p", "x".repeat(500_000)).status()).isEqualTo(413);
  }

  @Test
  void aGzipHeaderWithEveryOptionalPartIsRead() throws IOException {
    for (String user : new String[] {"ann", "bob"}) {
      Ask ask = post("json", "gzip", "user", user);
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      ask.body[3] = 2 | 4 | 8 | 16;
      bytes.write(ask.body, 0, 10);
      bytes.write("\2\0ab".concat("name\0comment\0CC").getBytes(UTF_8));
      bytes.write(ask.body, 10, ask.body.length - 10);
      ask.body = bytes.toByteArray();
      assertThat(ask.admitted(3)).isEqualTo(2);
    }
  }

  @Test
  void aFormInAGzipHeaderIsChargedToo() throws IOException {
    assertThat(post("form", "gzip", "user", "ann").admitted(3)).isEqualTo(2);
    for (String padding : new String[] {"", PROMPT}) {
      int admitted = 0;
      for (int i = 0; i < 5; i++) {
        Ask ask = post("form", "gzip", "user", "decoy" + i);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        ask.body[3] = 8;
        bytes.write(ask.body, 0, 10);
        bytes.write((padding + "&user=ann&\0").getBytes(UTF_8));
        bytes.write(ask.body, 10, ask.body.length - 10);
        ask.body = bytes.toByteArray();
        admitted += ask.admitted(1);
      }
      assertThat(admitted).isEqualTo(padding.isEmpty() ? 0 : 2);
    }
  }

  @Test
  void aLargeCompressedUploadIsNotTakenForAnotherMethod() throws IOException {
    pod.reload("max_buffered_body: 1KB\ntiers: [{ match: DELETE /**, require: key }]");
    String text = PROMPT.substring(0, 500).repeat(80);
    assertThat(post("json", "gzip", "p", text).status()).isEqualTo(200);
    assertThat(post("json", "gzip", "p", text, "_method", "DELETE").status()).isEqualTo(413);
  }

  private static String batch(int calls, String call) {
    return "[" + String.join(",", Collections.nCopies(calls, call)) + "]";
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tiers: [{ login: true, limits: [5/1m per ip] }]",
        "limits: [{ rate: 5/1m, algorithm: token_bucket }]\ntiers: [{ login: true }]",
        "limits: [5/1m per json.user]",
        "limits: [5/1m per json.user + ip]"
      })
  void eachCallOfABatchIsCharged(String config) {
    pod.reload(config);
    assertThat(pod.ask("POST /").json(batch(50, "{'user': 'ann'}")).status()).isEqualTo(429);
    assertThat(pod.ask("POST /").json(batch(2, "[{'user': 'ann'}]")).admitted(9)).isEqualTo(2);
    assertThat(pod.ask("POST /").json("{'user': 'ann'}").admitted(9)).isEqualTo(1);
  }

  @Test
  void eachUserInABatchPaysForItsOwnCalls() {
    pod.ask("POST /").json("[{'user': 'ann'}, {'user': 'bob'}, {'user': 'ANN'}]").send();
    assertThat(pod.ask("POST /").json("{'user': 'ann'}").admitted(9)).isZero();
    assertThat(pod.ask("POST /").json("{'user': 'bob'}").admitted(9)).isEqualTo(1);
  }

  @Test
  void callsPastWhatIsHeldStopTheRequest() {
    pod.reload("max_buffered_body: 1KB\ntiers: [{ login: true, limits: [5/1m] }]");
    assertThat(pod.ask("POST /").json("[{'p': '" + PROMPT + "'}]").status()).isEqualTo(200);
    assertThat(pod.ask("POST /").json("[{'p': '" + PROMPT + "'}, {}]").status()).isEqualTo(413);
    assertThat(pod.ask("POST /").json(" ".repeat(2000) + batch(50, "{}")).status()).isEqualTo(413);
  }

  @Test
  void anArrayThatIsNoLoginCostsOne() {
    pod.reload("limits: [5/1m, 500/1m per json.user]");
    assertThat(pod.ask("POST /").json(batch(50, "{'user': 'ann'}")).admitted(9)).isEqualTo(5);
  }
}
