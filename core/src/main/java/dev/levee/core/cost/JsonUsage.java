package dev.levee.core.cost;

import dev.levee.core.http.JsonScanner;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds numbers in a JSON body or an event stream as it passes, in a fixed amount of memory. In a
 * stream the last event that has a field counts. In one body its largest value does.
 */
final class JsonUsage {
  /**
   * Streams wrap what a plain answer has at its top: Anthropic's first event in {@code message},
   * and the events of OpenAI's Responses API in {@code response}.
   */
  private static final List<String> WRAPPERS = List.of("", "message.", "response.");

  private static final Set<String> LAST_EVENTS =
      Set.of("message_stop", "response.completed", "response.incomplete");
  private static final String DATA = "data:";
  private static final String DONE = "[DONE]";

  private final List<String> fields;
  private final boolean stream;
  private final Map<String, Long> values = new HashMap<>();
  private final List<JsonScanner> scanners = new ArrayList<>();
  private final StringBuilder lineStart = new StringBuilder();
  private boolean inData;
  private boolean afterReturn;
  private boolean inLastEvent;
  private boolean sawLastEvent;

  JsonUsage(List<String> fields, boolean stream) {
    this.fields = fields;
    this.stream = stream;
  }

  void take(ByteBuffer piece) {
    for (int at = piece.position(); at < piece.limit(); at++) {
      int next = piece.get(at) & 0xff;
      if (stream) {
        takeFromStream(next);
      } else {
        scan(next);
      }
    }
  }

  /** {@link Quantity#UNKNOWN} unless the field was there and held a quantity. */
  long valueOf(String field) {
    boolean malformed = !stream && scanners.stream().anyMatch(JsonScanner::isConfused);
    return malformed ? Quantity.UNKNOWN : values.getOrDefault(field, Quantity.UNKNOWN);
  }

  /** Whether the stream has said that it is over. Clients hang up on that, before the body ends. */
  boolean isOver() {
    return sawLastEvent;
  }

  private void takeFromStream(int next) {
    boolean secondHalfOfBreak = next == '\n' && afterReturn;
    afterReturn = next == '\r';
    if (secondHalfOfBreak) {
      return;
    }
    if (next == '\n' || next == '\r') {
      sawLastEvent |= inData && lineStart.substring(DATA.length()).strip().equals(DONE);
      if (lineStart.isEmpty()) {
        sawLastEvent |= inLastEvent;
        scanners.clear();
      } else if (inData) {
        scan('\n');
      }
      lineStart.setLength(0);
      inData = false;
      return;
    }
    if (inData) {
      scan(next);
    }
    if (lineStart.length() < DATA.length() + DONE.length() + 2) {
      lineStart.append((char) next);
      inData |= DATA.contentEquals(lineStart);
    }
  }

  private void scan(int next) {
    if (scanners.isEmpty()) {
      openScanners();
    }
    for (int i = 0; i < scanners.size(); i++) {
      scanners.get(i).take(next);
    }
  }

  private void openScanners() {
    for (String field : fields) {
      for (String wrapper : stream ? WRAPPERS : List.of("")) {
        scanners.add(
            new JsonScanner(wrapper + field, text -> found(field, Quantity.parse(text)), () -> {}));
      }
    }
    if (stream) {
      scanners.add(
          new JsonScanner("type", type -> inLastEvent |= LAST_EVENTS.contains(type), () -> {}));
    }
  }

  private void found(String field, long value) {
    values.merge(field, value, (before, now) -> stream ? now : Math.max(before, now));
  }
}
