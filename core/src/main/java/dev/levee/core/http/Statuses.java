package dev.levee.core.http;

import dev.levee.core.yaml.Node;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A set of response statuses, written like {@code 404}, {@code 2xx} or {@code 500-504}. */
public final class Statuses {
  private static final Pattern FORM =
      Pattern.compile("([1-5][0-9]{2})(?:\\s*-\\s*([1-5][0-9]{2}))?");

  private final BitSet members = new BitSet();

  private Statuses() {}

  public static Statuses of(int... statuses) {
    Statuses set = new Statuses();
    IntStream.of(statuses).forEach(set.members::set);
    return set;
  }

  public static Statuses read(Node node) {
    Statuses set = new Statuses();
    for (Node item : node.items()) {
      Matcher range = FORM.matcher(item.text().replaceFirst("(?i)^([1-5])xx$", "$100-$199"));
      boolean matches = range.matches();
      int first = matches ? Integer.parseInt(range.group(1)) : 0;
      int last = matches && range.group(2) != null ? Integer.parseInt(range.group(2)) : first;
      if (!matches || last < first) {
        throw item.mistake(
            "'" + item.text() + "' is not a status; write it like 404, 2xx or 500-504");
      }
      set.members.set(first, last + 1);
    }
    if (set.members.isEmpty()) {
      throw node.mistake("the list is empty; name a status, like 404 or 2xx");
    }
    return set;
  }

  @Override
  public String toString() {
    List<String> runs = new ArrayList<>();
    for (int first = members.nextSetBit(0);
        first >= 0;
        first = members.nextSetBit(members.nextClearBit(first))) {
      int last = members.nextClearBit(first) - 1;
      runs.add(first == last ? Integer.toString(first) : first + "-" + last);
    }
    return String.join(" or ", runs);
  }

  public boolean contains(int status) {
    return status >= 0 && members.get(status);
  }
}
