package dev.levee.cli.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ReferenceCountUtil;
import java.lang.reflect.Constructor;

/** What must hold for the proxy's parser of the app's responses. */
final class ResponseCheck {
  private ResponseCheck() {}

  /**
   * Only valid fields and one length come out, and where the input is split makes no difference.
   */
  static void check(byte[] input) {
    assertThat(decode(input, 1)).isEqualTo(decode(input, input.length));
  }

  private static String decode(byte[] input, int step) {
    EmbeddedChannel channel = new EmbeddedChannel(decoder());
    for (int at = 0; at < input.length; at += step) {
      channel.writeInbound(Unpooled.copiedBuffer(input, at, step));
    }
    channel.finish();
    StringBuilder result = new StringBuilder();
    for (HttpObject part = channel.readInbound(); part != null; part = channel.readInbound()) {
      if (part.decoderResult().isFailure()) {
        result.append("<failure>");
      } else if (part instanceof HttpResponse head) {
        assertThat(head.headers().contains("transfer-encoding")).isFalse();
        assertThat(String.join(",", head.headers().getAll("content-length"))).matches("[0-9]*");
        result.append(head.status()).append(validated(head.headers()));
      } else {
        result.append(((HttpContent) part).content().toString(ISO_8859_1));
        if (part instanceof LastHttpContent last) {
          result.append("<end>").append(validated(last.trailingHeaders()));
        }
      }
      ReferenceCountUtil.release(part);
    }
    return result.toString();
  }

  private static HttpHeaders validated(HttpHeaders fields) {
    HttpHeaders checked = new DefaultHttpHeaders();
    fields.forEach(field -> checked.add(field.getKey(), field.getValue()));
    return checked;
  }

  /** The class is private to the proxy. */
  private static ChannelHandler decoder() {
    try {
      Constructor<?> constructor =
          Class.forName("dev.levee.sidecar.proxy.ResponseDecoder")
              .getDeclaredConstructor(int.class);
      constructor.setAccessible(true);
      return (ChannelHandler) constructor.newInstance(0);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the proxy's response parser has moved", e);
    }
  }
}
