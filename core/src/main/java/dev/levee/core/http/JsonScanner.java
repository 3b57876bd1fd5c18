package dev.levee.core.http;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds a field in UTF-8 JSON, as {@link JsonBody} does in what is held. Jackson's non-blocking
 * parser would keep each string whole, and a prompt or an upload can be megabytes long. This keeps
 * only the start of each.
 */
public final class JsonScanner implements FieldScanner {
  private static final int MAX_CHARS = 2048;
  private static final int MAX_DEPTH = 1000;

  /**
   * An open object or array.
   *
   * @param rest what is left of the name inside it; null if the field cannot be there
   */
  private record Level(boolean object, @Nullable String rest) {}

  private final String name;
  private final Consumer<String> found;
  private final Runnable call;
  private final Deque<Level> levels = new ArrayDeque<>();
  private final StringBuilder text = new StringBuilder();

  /** What is left of the name at the next value. */
  private @Nullable String rest;

  private int openObjects;
  private boolean expectsKey;
  private boolean inString;
  private boolean escaped;
  private boolean confused;

  /** Runs {@code call} at each object that no other object holds. */
  public JsonScanner(String name, Consumer<String> found, Runnable call) {
    this.name = name;
    this.found = found;
    this.call = call;
    this.rest = name;
  }

  @Override
  public void take(int next) {
    if (!inString) {
      takeSyntax(next);
    } else if (next == '"' && !escaped) {
      inString = false;
      endString();
    } else {
      escaped = next == '\\' && !escaped;
      keep(next);
    }
  }

  private void takeSyntax(int next) {
    if (" \t\r\n\",:{}[]".indexOf(next) < 0) {
      // Lenient parsers read comments, single quotes and bare keys. A NUL means UTF-16 or UTF-32.
      confused |= expectsKey || "/#'\0".indexOf(next) >= 0;
      keep(next);
      return;
    }
    end();
    switch (next) {
      case '"' -> inString = true;
      case '{', '[' -> open(next == '{');
      case '}', ']' -> close();
      case ',' -> awaitNext();
      default -> {}
    }
  }

  private void keep(int next) {
    if (text.length() < MAX_CHARS) {
      text.append((char) next);
    }
  }

  private void open(boolean object) {
    if (levels.size() == MAX_DEPTH) {
      confused = true;
      return;
    }
    if (object && openObjects++ == 0) {
      call.run();
    }
    if (object && "".equals(rest)) {
      found.accept("{}");
    }
    levels.push(new Level(object, rest));
    awaitNext();
  }

  private void close() {
    Level closed = levels.poll();
    confused |= closed == null;
    openObjects -= closed != null && closed.object() ? 1 : 0;
    awaitNext();
  }

  private void awaitNext() {
    Level level = levels.peek();
    expectsKey = level != null && level.object();
    rest = level == null ? name : level.rest();
  }

  private void endString() {
    if (expectsKey) {
      expectsKey = false;
      rest = rest == null ? null : JsonBody.restAfter(unescaped(), rest);
    } else if ("".equals(rest)) {
      found.accept(unescaped());
    }
    text.setLength(0);
  }

  /** Ends a number or a word, if one is under way. */
  @Override
  public void end() {
    if (!text.isEmpty() && "".equals(rest) && !"null".contentEquals(text)) {
      found.accept(text.toString());
    }
    text.setLength(0);
  }

  private String unescaped() {
    String written = PercentDecoder.utf8(text.toString());
    StringBuilder plain = new StringBuilder(written.length());
    int at = 0;
    while (at < written.length()) {
      char c = written.charAt(at++);
      if (c == '\\' && at < written.length()) {
        c = written.charAt(at++);
        int control = "bfnrt".indexOf(c);
        if (control >= 0) {
          c = "\b\f\n\r\t".charAt(control);
        } else if (c == 'u' && isHex(written, at)) {
          c = (char) HexFormat.fromHexDigits(written, at, at + 4);
          at += 4;
        }
      }
      plain.append(c);
    }
    return plain.toString();
  }

  private static boolean isHex(String text, int at) {
    return at + 4 <= text.length()
        && text.substring(at, at + 4).chars().allMatch(HexFormat::isHexDigit);
  }

  @Override
  public boolean isConfused() {
    return confused;
  }
}
