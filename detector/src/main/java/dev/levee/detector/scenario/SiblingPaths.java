package dev.levee.detector.scenario;

import dev.levee.core.scenario.Scenario;
import dev.levee.core.units.Units;
import java.nio.ByteBuffer;

/** Remembers the top-level folders in which a client has lately missed a path. */
final class SiblingPaths {
  private static final String KEY = "folders";
  private static final int MAX_FOLDERS = 16;
  private static final long LIFE_MILLIS = Units.HOUR;

  private SiblingPaths() {}

  /** Notes a miss, and says whether the client missed another path in its folder first. */
  static boolean isSibling(ClientState client, ScenarioInput miss, long timeMillis) {
    String path = miss.request().path();
    int end = path.indexOf('/', 1);
    if (end < 0) {
      return miss.hasVariousPaths();
    }
    ByteBuffer stored = StateCodec.open(client.get(KEY));
    TimedCounts seen = stored == null ? new TimedCounts() : new TimedCounts(stored);
    seen.dropUpTo(timeMillis - LIFE_MILLIS);
    // Each folder has two marks: its own, and that of its first path.
    long folder = TimedCounts.hash(path.substring(0, end));
    long itself = TimedCounts.hash(miss.pathIdentity());
    boolean sibling = seen.has(folder) && !seen.has(itself);
    if (seen.see(folder, timeMillis, Scenario.FULL_WEIGHT, 2 * MAX_FOLDERS - 1) && !sibling) {
      seen.see(itself, timeMillis, Scenario.FULL_WEIGHT, 2 * MAX_FOLDERS);
    }
    StateCodec out = new StateCodec(timeMillis + LIFE_MILLIS, seen.bytes());
    seen.write(out);
    client.put(KEY, out.bytes());
    return sibling;
  }
}
