package dev.levee.cli.operate;

import dev.levee.runtime.LogSanitizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Columns of text. The last is not padded, so it may be of any length. */
final class Table {
  private final List<List<String>> rows = new ArrayList<>();
  private final int[] widths;

  /** A heading's trailing spaces are room for rows that come after the first printing. */
  Table(String... headings) {
    widths = new int[headings.length];
    add((Object[]) headings);
  }

  /** An absent or empty cell is a dash, so that {@code awk} finds its columns. */
  void add(@Nullable Object... cells) {
    List<String> row = new ArrayList<>();
    for (int i = 0; i < cells.length; i++) {
      String text = Objects.toString(cells[i], "");
      row.add(text.isEmpty() ? "-" : LogSanitizer.text(text));
      widths[i] = Math.max(widths[i], row.get(i).length());
    }
    rows.add(row);
  }

  /** Prints the rows that were added since the last time. */
  void print(ConnectionOptions connection) {
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < row.size(); i++) {
        line.append(row.get(i)).append(" ".repeat(widths[i] - row.get(i).length() + 2));
      }
      connection.say(line.toString().stripTrailing());
    }
    rows.clear();
  }
}
