package dev.levee.sidecar.proxy;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.DecoderResult;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Parses the app's HTTP/1 responses: lenient about form, and strict about framing. Netty's parser
 * refuses sloppy answers that have only one reading, and has no setting to accept them.
 */
final class ResponseDecoder extends ByteToMessageDecoder {
  /** Apps set longer headers than they take: cookies, content security policies, links. */
  static final int MIN_HEADER_BYTES = 128 * 1024;

  private enum State {
    STATUS,
    HEADERS,
    SIZED_BODY,
    BODY_UNTIL_CLOSE,
    CHUNK_SIZE,
    CHUNK,
    CHUNK_END,
    TRAILERS,
    /** What follows a 101 stays put for the tunnel. */
    UPGRADED,
    FAILED
  }

  private final int maxHeaderBytes;
  private State state = State.STATUS;
  private boolean headOnly;
  private byte[] line = new byte[256];
  private boolean lineEndsInCrLf;

  /** What the lines of the present head, chunk or trailer section have taken so far. */
  private int sectionBytes;

  private HttpVersion version = HttpVersion.HTTP_1_1;
  private HttpResponseStatus status = HttpResponseStatus.OK;
  private @Nullable ResponseFields fields;
  private long bytesLeft;

  ResponseDecoder(int maxHeaderBytes) {
    this.maxHeaderBytes = Math.max(maxHeaderBytes, MIN_HEADER_BYTES);
  }

  void expect(HttpMethod method) {
    headOnly = method.equals(HttpMethod.HEAD);
  }

  /** Bytes past the end of a response would be taken for the start of the next. */
  boolean hasLeftovers() {
    return actualReadableBytes() > 0;
  }

  @Override
  protected void decode(ChannelHandlerContext ctx, ByteBuf bytes, List<Object> out) {
    try {
      switch (state) {
        case SIZED_BODY, BODY_UNTIL_CLOSE, CHUNK -> readBody(bytes, out);
        case UPGRADED -> {}
        case FAILED -> bytes.skipBytes(bytes.readableBytes());
        default -> readLines(bytes, out);
      }
    } catch (InvalidResponseException e) {
      bytes.skipBytes(bytes.readableBytes());
      fail(e, out);
    }
  }

  @Override
  protected void decodeLast(ChannelHandlerContext ctx, ByteBuf bytes, List<Object> out) {
    if (state == State.BODY_UNTIL_CLOSE) {
      end(LastHttpContent.EMPTY_LAST_CONTENT, out);
    } else if (state == State.HEADERS || (state == State.STATUS && bytes.isReadable())) {
      fail(new InvalidResponseException("a head that breaks off"), out);
    }
  }

  private void fail(InvalidResponseException cause, List<Object> out) {
    HttpContent failure = new DefaultHttpContent(Unpooled.EMPTY_BUFFER);
    failure.setDecoderResult(DecoderResult.failure(cause));
    out.add(failure);
    enter(State.FAILED);
  }

  private void readBody(ByteBuf bytes, List<Object> out) {
    ByteBuf piece = bytes.readRetainedSlice((int) Math.min(bytes.readableBytes(), bytesLeft));
    bytesLeft -= piece.readableBytes();
    if (bytesLeft == 0 && state == State.SIZED_BODY) {
      end(new DefaultLastHttpContent(piece), out);
      return;
    }
    out.add(new DefaultHttpContent(piece));
    if (bytesLeft == 0) {
      enter(State.CHUNK_END);
    }
  }

  /** Reads whole lines until they make a message, or a chunk's data comes next. */
  private void readLines(ByteBuf bytes, List<Object> out) throws InvalidResponseException {
    while (out.isEmpty() && state != State.CHUNK) {
      boolean previousEndedInCrLf = lineEndsInCrLf;
      int length = readLine(bytes);
      if (length < 0) {
        return;
      }
      switch (state) {
        case STATUS -> readStatus(length);
        case CHUNK_SIZE -> {
          bytesLeft = ResponseFraming.chunkSize(line, length, lineEndsInCrLf);
          enter(bytesLeft == 0 ? State.TRAILERS : State.CHUNK);
        }
        case CHUNK_END -> {
          // From an app that writes CRLF, a bare LF means that the size counted the CR as data.
          if (length > 0 || (previousEndedInCrLf && !lineEndsInCrLf)) {
            throw new InvalidResponseException("a chunk that does not match its size");
          }
          enter(State.CHUNK_SIZE);
        }
        default -> readField(length, out);
      }
    }
  }

  /** Copies the next line without its ending. Gives its length, or -1 if it is not whole yet. */
  private int readLine(ByteBuf bytes) throws InvalidResponseException {
    int length = bytes.bytesBefore((byte) '\n');
    if (sectionBytes + (length < 0 ? bytes.readableBytes() : length) > maxHeaderBytes) {
      throw new InvalidResponseException("headers longer than " + maxHeaderBytes + " bytes");
    }
    if (length < 0) {
      return -1;
    }
    if (length >= line.length) {
      line = new byte[Math.max(length + 1, 2 * line.length)];
    }
    bytes.readBytes(line, 0, length + 1);
    sectionBytes += length + 1;
    // CGI scripts and small servers end lines with a bare LF.
    lineEndsInCrLf = length > 0 && line[length - 1] == '\r';
    return lineEndsInCrLf ? length - 1 : length;
  }

  private void readStatus(int length) throws InvalidResponseException {
    String text = ResponseFields.text(line, 0, length);
    if (text.isEmpty()) {
      return;
    }
    int start = "HTTP/1.x".length();
    while (start < text.length() && text.charAt(start) <= ' ') {
      start++;
    }
    int end = start;
    while (end < text.length() && text.charAt(end) >= '0' && text.charAt(end) <= '9') {
      end++;
    }
    if (!text.regionMatches(true, 0, "HTTP/1.", 0, 7)
        || start == "HTTP/1.x".length()
        || end != start + 3
        || text.charAt(start) == '0'
        || (end < text.length() && text.charAt(end) > ' ')) {
      throw new InvalidResponseException("no HTTP/1 status line");
    }
    version = text.charAt(7) == '1' ? HttpVersion.HTTP_1_1 : HttpVersion.HTTP_1_0;
    status =
        HttpResponseStatus.valueOf(
            Integer.parseInt(text, start, end, 10), text.substring(end).trim());
    state = State.HEADERS;
    fields = new ResponseFields();
  }

  private void readField(int length, List<Object> out) throws InvalidResponseException {
    if (length > 0) {
      if (fields == null) {
        fields = new ResponseFields();
      }
      fields.add(line, length);
      return;
    }
    HttpHeaders whole = fields == null ? null : fields.finish();
    fields = null;
    if (state == State.HEADERS) {
      beginBody(new DefaultHttpResponse(version, status, requireNonNull(whole)), out);
    } else if (whole == null) {
      end(LastHttpContent.EMPTY_LAST_CONTENT, out);
    } else {
      whole
          .remove(HttpHeaderNames.CONTENT_LENGTH)
          .remove(HttpHeaderNames.TRANSFER_ENCODING)
          .remove(HttpHeaderNames.TRAILER);
      end(new DefaultLastHttpContent(Unpooled.EMPTY_BUFFER, whole), out);
    }
  }

  private void beginBody(HttpResponse head, List<Object> out) throws InvalidResponseException {
    int code = status.code();
    long length =
        ResponseFraming.settle(head, headOnly || code < 200 || code == 204 || code == 304);
    out.add(head);
    if (code == 101) {
      enter(State.UPGRADED);
    } else if (length == 0) {
      end(LastHttpContent.EMPTY_LAST_CONTENT, out);
    } else if (length == ResponseFraming.CHUNKED) {
      enter(State.CHUNK_SIZE);
    } else {
      bytesLeft = length > 0 ? length : Long.MAX_VALUE;
      enter(length > 0 ? State.SIZED_BODY : State.BODY_UNTIL_CLOSE);
    }
  }

  private void end(LastHttpContent last, List<Object> out) {
    out.add(last);
    enter(State.STATUS);
  }

  private void enter(State next) {
    state = next;
    sectionBytes = 0;
  }
}
