package dev.levee.sidecar.proxy;

import static io.netty.util.AsciiString.contentEqualsIgnoreCase;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpVersion;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The headers of a message that concern one connection, and so are not passed on. */
final class HopHeaders {
  private static final HopHeaders STANDARD = new HopHeaders(List.of());

  private final List<String> named;

  private HopHeaders(List<String> named) {
    this.named = named;
  }

  /** The standard ones, and those that the message's {@code Connection} lines name. */
  static HopHeaders of(HttpHeaders headers) {
    if (!headers.contains(HttpHeaderNames.CONNECTION)) {
      return STANDARD;
    }
    List<String> lines = headers.getAll(HttpHeaderNames.CONNECTION);
    if (lines.size() == 1 && lines.get(0).equalsIgnoreCase("keep-alive")) {
      return STANDARD;
    }
    List<String> named = new ArrayList<>();
    for (String line : lines) {
      for (String token : line.split(",", -1)) {
        String name = token.strip();
        // Without its length, the app would read a body as the next request.
        if (!name.equalsIgnoreCase("content-length")
            && !name.equalsIgnoreCase("host")
            && named.size() < RequestDecoder.MAX_LINES) {
          named.add(name);
        }
      }
    }
    return new HopHeaders(named);
  }

  boolean contains(CharSequence name) {
    for (int i = 0; i < named.size(); i++) {
      if (contentEqualsIgnoreCase(named.get(i), name)) {
        return true;
      }
    }
    return switch (name.length()) {
      case 2 -> contentEqualsIgnoreCase(name, HttpHeaderNames.TE);
      case 7 -> contentEqualsIgnoreCase(name, HttpHeaderNames.UPGRADE);
      case 10 ->
          contentEqualsIgnoreCase(name, HttpHeaderNames.CONNECTION)
              || contentEqualsIgnoreCase(name, "keep-alive");
      case 14 -> contentEqualsIgnoreCase(name, "http2-settings");
      case 16 -> contentEqualsIgnoreCase(name, "proxy-connection");
      case 17 -> contentEqualsIgnoreCase(name, HttpHeaderNames.TRANSFER_ENCODING);
      case 18 -> contentEqualsIgnoreCase(name, HttpHeaderNames.PROXY_AUTHENTICATE);
      case 19 -> contentEqualsIgnoreCase(name, HttpHeaderNames.PROXY_AUTHORIZATION);
      default -> false;
    };
  }

  /** Whether the body has no transfer coding, or just {@code chunked}. */
  static boolean hasPlainFraming(HttpHeaders headers) {
    if (!headers.contains(HttpHeaderNames.TRANSFER_ENCODING)) {
      return true;
    }
    List<String> codings = headers.getAll(HttpHeaderNames.TRANSFER_ENCODING);
    return codings.size() == 1 && codings.get(0).equalsIgnoreCase("chunked");
  }

  /**
   * The protocol that a request asks to switch to, if Levee will offer that to the app. A switch to
   * another HTTP, or to TLS, is never offered: the requests inside would meet no limit.
   */
  static @Nullable String upgrade(HttpRequest head) {
    HttpHeaders headers = head.headers();
    String protocol = headers.get(HttpHeaderNames.UPGRADE);
    if (protocol == null
        || !head.protocolVersion().equals(HttpVersion.HTTP_1_1)
        || !headers.containsValue(HttpHeaderNames.CONNECTION, HttpHeaderValues.UPGRADE, true)
        || head.decoderResult().isFailure()
        || RequestBody.declaredLength(head) != 0) {
      return null;
    }
    String lower = protocol.toLowerCase(Locale.ROOT);
    return lower.contains("h2") || lower.contains("http") || lower.contains("tls")
        ? null
        : protocol;
  }
}
