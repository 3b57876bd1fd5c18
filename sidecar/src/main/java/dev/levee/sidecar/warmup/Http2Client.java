package dev.levee.sidecar.warmup;

import static io.netty.handler.codec.http2.Http2Flags.END_HEADERS;
import static io.netty.handler.codec.http2.Http2Flags.END_STREAM;
import static io.netty.handler.codec.http2.Http2FrameTypes.DATA;
import static io.netty.handler.codec.http2.Http2FrameTypes.HEADERS;
import static io.netty.handler.codec.http2.Http2FrameTypes.RST_STREAM;
import static io.netty.handler.codec.http2.Http2FrameTypes.SETTINGS;
import static io.netty.handler.codec.http2.Http2FrameTypes.WINDOW_UPDATE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.levee.sidecar.warmup.SampleRequests.Sample;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersEncoder;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Locale;

/** Speaks as much HTTP/2 as the samples need. Its connections end before a window is used up. */
final class Http2Client implements ClientConnection {
  private static final String PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
  private static final int WINDOW_BYTES = 1 << 30;

  private final Socket socket;
  private final DataInputStream in;
  private final DataOutputStream out;
  private final Http2HeadersEncoder encoder = new DefaultHttp2HeadersEncoder();
  private int stream = -1;

  Http2Client(Socket socket) throws IOException {
    this.socket = socket;
    in = new DataInputStream(socket.getInputStream());
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
    out.writeBytes(PREFACE);
    write(SETTINGS, 0, 0, new byte[0]);
    write(WINDOW_UPDATE, 0, 0, ByteBuffer.allocate(4).putInt(WINDOW_BYTES).array());
  }

  @Override
  public void send(Sample request) throws IOException {
    stream += 2;
    boolean hasBody = !request.body().isEmpty();
    write(HEADERS, END_HEADERS | (hasBody ? 0 : END_STREAM), stream, headerBlock(request));
    if (hasBody) {
      write(DATA, END_STREAM, stream, request.body().getBytes(ISO_8859_1));
    }
    out.flush();
  }

  @Override
  public void receive() throws IOException {
    boolean ended = false;
    while (!ended) {
      int lengthAndType = in.readInt();
      int flags = in.readUnsignedByte();
      boolean ours = in.readInt() == stream;
      in.skipNBytes(lengthAndType >>> 8);
      ended = ours && ((flags & END_STREAM) != 0 || (lengthAndType & 0xff) == RST_STREAM);
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private byte[] headerBlock(Sample request) throws IOException {
    Http2Headers headers =
        new DefaultHttp2Headers()
            .method(request.method())
            .scheme("https")
            .authority("warm-up.invalid")
            .path(request.target());
    for (int i = 0; i < request.headers().size(); i += 2) {
      headers.add(request.headers().get(i).toLowerCase(Locale.ROOT), request.headers().get(i + 1));
    }
    ByteBuf block = Unpooled.buffer();
    try {
      encoder.encodeHeaders(stream, headers, block);
      return ByteBufUtil.getBytes(block);
    } catch (Http2Exception e) {
      throw new IOException(e);
    }
  }

  private void write(byte type, int flags, int streamId, byte[] payload) throws IOException {
    out.writeInt(payload.length << 8 | type);
    out.writeByte(flags);
    out.writeInt(streamId);
    out.write(payload);
  }
}
