package dev.levee.sidecar.proxy;

import io.netty.buffer.ByteBuf;
import io.netty.util.AsciiString;
import java.util.Arrays;

/**
 * Lays out an HTTP/1 head in an array, to be copied to a buffer in one move. Each char is one byte,
 * so a target or value reaches the other side as it came. One event loop reuses one writer.
 */
final class HeadWriter {
  private byte[] bytes = new byte[1024];
  private int length;

  HeadWriter reset() {
    length = 0;
    return this;
  }

  @SuppressWarnings("deprecation") // Keeping the low byte of each char is what is wanted here.
  HeadWriter add(CharSequence text) {
    int count = text.length();
    reserve(count);
    if (text instanceof AsciiString ascii) {
      System.arraycopy(ascii.array(), ascii.arrayOffset(), bytes, length, count);
    } else {
      text.toString().getBytes(0, count, bytes, length);
    }
    length += count;
    return this;
  }

  HeadWriter add(char character) {
    reserve(1);
    bytes[length++] = (byte) character;
    return this;
  }

  HeadWriter add(HeaderList fields) {
    for (int line = 0; line < fields.size(); line++) {
      add(fields.name(line)).add(':').add(' ').add(fields.value(line)).endLine();
    }
    return this;
  }

  HeadWriter endLine() {
    return add('\r').add('\n');
  }

  int length() {
    return length;
  }

  void copyTo(ByteBuf buffer) {
    buffer.writeBytes(bytes, 0, length);
  }

  private void reserve(int count) {
    if (length + count > bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * (length + count));
    }
  }
}
