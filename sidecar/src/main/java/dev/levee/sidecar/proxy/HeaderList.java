package dev.levee.sidecar.proxy;

import io.netty.util.AsciiString;
import java.util.Arrays;

/** Header lines on their way out, in order. They are only ever appended, so no table is needed. */
final class HeaderList {
  private CharSequence[] parts = new CharSequence[24];
  private int size;

  HeaderList add(CharSequence name, CharSequence value) {
    if (2 * size == parts.length) {
      parts = Arrays.copyOf(parts, 2 * parts.length);
    }
    parts[2 * size] = name;
    parts[2 * size + 1] = value;
    size++;
    return this;
  }

  int size() {
    return size;
  }

  CharSequence name(int line) {
    return parts[2 * line];
  }

  CharSequence value(int line) {
    return parts[2 * line + 1];
  }

  /** Whether one of the first so many lines has this name. */
  boolean has(CharSequence name, int lines) {
    for (int line = 0; line < lines; line++) {
      if (AsciiString.contentEqualsIgnoreCase(name(line), name)) {
        return true;
      }
    }
    return false;
  }
}
