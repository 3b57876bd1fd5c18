package dev.levee.cli.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.event.AttackRecord;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What a replay has read and found so far. */
final class Summary {
  private static final int MAX_ATTACKS = 200_000;
  private static final int MAX_SHOWN = 200;

  final RefusalCounts limited = new RefusalCounts();
  final RefusalCounts blocked = new RefusalCounts();
  final RefusalCounts filtered = new RefusalCounts();
  final RefusalCounts challenged = new RefusalCounts();
  final RefusalCounts shadowed = new RefusalCounts();
  final Set<String> warnings = new LinkedHashSet<>();
  final DominantAddress busiest = new DominantAddress();
  final List<String> damaged = new ArrayList<>();

  /** Those that are not blank. */
  long lines;

  long skipped;
  long requests;

  /** Of the blocked requests, those whose block a browser could have passed. */
  long passable;

  long withoutRequest;
  long strays;
  long jumps;
  long firstMillis = Long.MAX_VALUE;
  long lastMillis;

  private final List<AttackRecord.Attack> attacks = new ArrayList<>();
  private long attacksLeftOut;
  private String firstSkipped = "";

  void skip(String place, String line) {
    if (skipped++ == 0) {
      String text = new String(line.getBytes(ISO_8859_1), UTF_8);
      firstSkipped =
          place + ": " + (text.length() > MAX_SHOWN ? text.substring(0, MAX_SHOWN) + "..." : text);
    }
  }

  String firstSkipped() {
    return firstSkipped;
  }

  void spans(long timeMillis) {
    firstMillis = Math.min(firstMillis, timeMillis);
    lastMillis = Math.max(lastMillis, timeMillis);
  }

  void found(AttackRecord.Attack attack) {
    if (attacks.size() < MAX_ATTACKS) {
      attacks.add(attack);
    } else {
      attacksLeftOut++;
    }
  }

  List<AttackRecord.Attack> attacks() {
    return attacks.stream().sorted(Comparator.comparingLong(AttackRecord::timeMillis)).toList();
  }

  /** What the user should know before trusting the result. */
  List<String> notes() {
    List<String> notes = new ArrayList<>(damaged);
    if (lines == 0) {
      notes.add("the log is empty");
    }
    if (skipped > 0) {
      notes.add(
          "skipped "
              + Report.count(skipped, "line")
              + " in no known format; the first is "
              + firstSkipped);
    }
    if (jumps > 0) {
      notes.add(
          "time goes back "
              + Report.count(jumps, "time")
              + ", as when files are joined out of order, and counts start afresh there; name each file by itself to have them merged");
    }
    if (strays > 0) {
      notes.add(
          "left out "
              + Report.count(strays, "line")
              + " dated over 10 minutes before those around");
    }
    if (attacksLeftOut > 0) {
      notes.add(
          "left out the last "
              + Report.count(attacksLeftOut, "attack")
              + "; replay a shorter span");
    }
    notes.addAll(warnings);
    String warning = busiest.warning();
    if (warning != null) {
      notes.add(warning);
    }
    return notes;
  }
}
