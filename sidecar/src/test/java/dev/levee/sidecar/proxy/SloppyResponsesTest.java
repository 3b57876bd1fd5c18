package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Answers that break the grammar of HTTP/1. */
class SloppyResponsesTest extends ProxyRig {
  private static final String OK = "HTTP/1.1 200 OK\r\n";
  private static final String SIZED = "Content-Length: 5\r\n\r\nhello";
  private static final String CHUNKED = OK + "Transfer-Encoding: chunked\r\n\r\n";

  @Test
  void relaysThoseWithOneReadingInCleanFormAndKeepsTheConnection() throws IOException {
    start();
    Plug client = client();
    Plug app = null;
    for (String answer :
        List.of(
            CHUNKED + "5 \r\nhello\r\n0 \r\n\r\n",
            CHUNKED + "00000000000000000005\t; a=\"b c\"\r\nhello\r\n0\r\n\r\n",
            CHUNKED + "5\nhello\n0\n\n",
            CHUNKED + "5\r\nhello\r\n0\r\nno colon\r\nContent-Length: 9\r\n\r\n",
            OK + "Transfer-Encoding: identity, Chunked\r\n\r\n5\r\nhello\r\n0\r\n\r\n",
            OK + "Content-Length: 5\r\n" + SIZED,
            OK + "Content-Length: 5, 5\r\n\r\nhello",
            OK + "Content-Length : 5 \r\n\r\nhello",
            OK + "Transfer-Encoding: identity\r\n" + SIZED,
            OK + "X-A[0]: a\r\n continued\r\n" + SIZED,
            OK + "X A: a\r\n: nameless\r\nGr\u00f6\u00dfe: 1\r\n" + SIZED,
            OK + "no colon\r\nHTTP/1.1 200 OK\r\n" + SIZED,
            OK + "X-A: a\u0001b\r\n\tfolded\r\n" + SIZED,
            "\r\nHTTP/1.1  200\n" + SIZED)) {
      client.request("GET /");
      app = app == null ? app() : app;
      app.head();
      app.send(answer);

      Plug.Head head = client.head();
      assertThat(head.status() + " " + client.body(head)).as(answer).isEqualTo("200 hello");
      assertThat(head.lines())
          .as(answer)
          .hasSize(answer.contains("folded") ? 3 : 2)
          .isSubsetOf(
              "X-RateLimit-Limit: 5",
              "X-A: a b folded",
              "Content-Length: 5",
              "Transfer-Encoding: chunked");
    }
  }

  @Test
  void readsAnIdentityBodyWithoutALengthUntilTheClose() throws IOException {
    start();
    Plug client = client().request("GET /");
    askedApp().send(OK + "Transfer-Encoding: identity\r\n\r\nhello").close();
    assertThat(client.response()).isEqualTo("200 hello");
  }

  @Test
  void answers502WhereTheFramingIsInDoubt() throws IOException {
    start();
    Plug client = client();
    for (String head :
        List.of(
            OK + "Content-Length: 5, 6",
            OK + "Content-Length: +5",
            OK + "Content-Length:",
            OK + "Content-Length: 5\r\n 5",
            OK + "Content-Length 5",
            OK + " Content-Length: 5",
            OK + "Transfer-Encoding\u000b: chunked",
            OK + "Transfer-Encoding: chunked\r\nContent-Length: 5",
            OK + "Transfer-Encoding: chunked, identity",
            OK + "Transfer-Encoding: chunked\r\nTransfer-Encoding: chunked",
            OK + "X: a\rContent-Length: 5",
            OK + "X: a\0b",
            OK + "X: " + "a".repeat(ResponseDecoder.MIN_HEADER_BYTES),
            "HTTP/1.0 200 OK\r\nTransfer-Encoding: chunked",
            "HTTP/1.1 20 OK",
            "HTTP/1.1 2000 OK")) {
      client.request("GET /");
      askedApp().sendHead(head);
      assertThat(client.response()).as(head).isEqualTo("502 upstream_unreachable");
    }
    assertThat(script.failures.get(0))
        .contains("a Content-Length that is malformed, or two that differ");
  }

  @Test
  void neverCompletesABodyWhoseChunksAreInDoubt() throws IOException {
    start();
    for (String chunk :
        List.of(
            "5 5\r\nhello\r\n",
            "0x5\r\nhello\r\n",
            "\r\nhello\r\n",
            "4\r\nhello\r\n",
            "6\r\nhello\r\n",
            "5;a\nhello\r\n",
            "10000000000000005\r\nhello\r\n")) {
      Plug client = client().request("GET /");
      askedApp().send(CHUNKED + chunk + "0\r\n\r\n");
      client.head();
      assertThat(client.rest()).as(chunk).doesNotContain("0\r\n\r\n");
    }
  }
}
