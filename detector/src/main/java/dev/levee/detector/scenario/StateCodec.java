package dev.levee.detector.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of state entries and signals: a version, the time from which they can be dropped, and
 * then their fields. Bytes of another version read as absent, so an upgrade starts counts afresh.
 */
final class StateCodec {
  private static final byte VERSION = 1;
  private static final int HEADER = 1 + Long.BYTES;
  private static final VarHandle LONG_AT =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private ByteBuffer buffer;

  StateCodec(long expiresMillis) {
    this(expiresMillis, 128);
  }

  /**
   * @param bytes how long the fields are expected to be
   */
  StateCodec(long expiresMillis, int bytes) {
    buffer = ByteBuffer.allocate(HEADER + bytes).put(VERSION).putLong(expiresMillis);
  }

  /** The fields, or null. */
  static @Nullable ByteBuffer open(byte @Nullable [] bytes) {
    return bytes == null || !readable(bytes, 0, bytes.length)
        ? null
        : ByteBuffer.wrap(bytes).position(HEADER);
  }

  static long expiresMillis(byte[] bytes) {
    return expiresMillis(bytes, 0, bytes.length);
  }

  /** The same for an entry that is a part of an array. */
  static long expiresMillis(byte[] source, int from, int length) {
    return readable(source, from, length) ? (long) LONG_AT.get(source, from + 1) : 0;
  }

  private static boolean readable(byte[] source, int from, int length) {
    return length >= HEADER && source[from] == VERSION;
  }

  StateCodec number(long number) {
    room(Long.BYTES).putLong(number);
    return this;
  }

  StateCodec real(double real) {
    room(Double.BYTES).putDouble(real);
    return this;
  }

  StateCodec flag(boolean flag) {
    room(1).put((byte) (flag ? 1 : 0));
    return this;
  }

  StateCodec size(int size) {
    room(Integer.BYTES).putInt(size);
    return this;
  }

  StateCodec numbers(long[] numbers, int length) {
    ByteBuffer out = size(length).room(length * Long.BYTES);
    for (int i = 0; i < length; i++) {
      out.putLong(numbers[i]);
    }
    return this;
  }

  StateCodec text(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    return blob(bytes, 0, bytes.length);
  }

  StateCodec blob(byte[] source, int from, int length) {
    size(length).room(length).put(source, from, length);
    return this;
  }

  StateCodec texts(List<String> texts) {
    size(texts.size());
    texts.forEach(this::text);
    return this;
  }

  byte[] bytes() {
    return buffer.hasRemaining()
        ? Arrays.copyOf(buffer.array(), buffer.position())
        : buffer.array();
  }

  static boolean readFlag(ByteBuffer in) {
    return in.get() != 0;
  }

  static int readSize(ByteBuffer in) {
    int size = in.getInt();
    if (size < 0 || size > in.remaining()) {
      throw new BufferUnderflowException();
    }
    return size;
  }

  static String readText(ByteBuffer in) {
    byte[] bytes = new byte[readSize(in)];
    in.get(bytes);
    return new String(bytes, UTF_8);
  }

  static List<String> readTexts(ByteBuffer in) {
    List<String> texts = new ArrayList<>();
    for (int left = readSize(in); left > 0; left--) {
      texts.add(readText(in));
    }
    return texts;
  }

  private ByteBuffer room(int bytes) {
    if (buffer.remaining() < bytes) {
      buffer = ByteBuffer.allocate(buffer.position() + bytes + 128).put(buffer.flip());
    }
    return buffer;
  }
}
