package dev.levee.core.http;

import java.util.Locale;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds a field in {@code multipart/form-data}. Long values are cut. */
final class MultipartScanner implements FieldScanner {
  private static final int MAX_CHARS = 8192;
  private static final Pattern BOUNDARY = Pattern.compile("(?i);\\s*boundary=\"?([^\";]{1,70})");
  private static final Pattern PART_NAME =
      Pattern.compile("(?i)[;\\s](?:name(\\*[\\d*]*)?\\s?=|content-id:)\\s*\"?([^\";\\r\\n]*)");

  private final String name;
  private final Consumer<String> found;
  private final String delimiter;
  private final boolean needsNames;

  /** A part's headers, or its content if it is the wanted field. */
  private final StringBuilder text = new StringBuilder();

  /** How much of the delimiter the latest bytes match. The first needs no line break before it. */
  private int matched = 1;

  private int previous = '\r';
  private boolean afterCarriageReturn = true;
  private boolean inHeaders;
  private boolean wanted;
  private boolean closed;
  private boolean confused;

  MultipartScanner(String contentType, String name, Consumer<String> found) {
    this.name = name;
    this.found = found;
    this.needsNames = contentType.toLowerCase(Locale.ROOT).contains("form-data");
    Matcher boundary = BOUNDARY.matcher(contentType);
    boolean named = boundary.find();
    delimiter = "\n--" + (named ? boundary.group(1).strip() : "");
    confused = !named || boundary.find();
  }

  @Override
  public void take(int next) {
    if ((inHeaders || wanted) && text.length() < MAX_CHARS) {
      text.append((char) next);
    }
    if (inHeaders) {
      takeHeader(next);
    } else if (next == '\n') {
      matched = 1;
      afterCarriageReturn = previous == '\r';
    } else {
      matched = matched > 0 && next == delimiter.charAt(matched) ? matched + 1 : 0;
      if (matched == delimiter.length()) {
        endPart();
      }
    }
    previous = next;
  }

  private void endPart() {
    // Some parsers take a bare line feed for a line break, and some do not.
    confused |= !afterCarriageReturn;
    if (wanted) {
      int length = Math.max(0, text.length() - delimiter.length() - 1);
      found.accept(PercentDecoder.utf8(text.substring(0, length)));
    }
    text.setLength(0);
    matched = 0;
    wanted = false;
    closed = false;
    inHeaders = true;
  }

  private void takeHeader(int next) {
    int length = text.length();
    confused |= length == MAX_CHARS || (next == '\n' && previous != '\r');
    if (length == 2 && next == '-' && previous == '-') {
      closed = true;
      inHeaders = false;
    } else if (next == '\n' && text.indexOf("\r\n\r\n", Math.max(0, length - 4)) >= 0) {
      readNames();
      text.setLength(0);
      inHeaders = false;
      matched = 1;
      afterCarriageReturn = true;
    }
  }

  private void readNames() {
    boolean named = false;
    for (Matcher field = PART_NAME.matcher(text); field.find(); ) {
      named = true;
      // name* is encoded as RFC 2231 says, and only some parsers decode it.
      confused |= field.group(1) != null;
      wanted |= FormFields.names(field.group(2).replace("\\", ""), name);
    }
    confused |= needsNames && !named;
  }

  @Override
  public void end() {
    confused |= !closed;
  }

  @Override
  public boolean isConfused() {
    return confused;
  }
}
