package dev.levee.core.classify;

import dev.levee.core.http.Response;
import dev.levee.core.units.Units;

/** What this pod has learnt of the app from its answers. Thread-safe. */
final class SiteProfile {
  /** So many paths with one answer make it the app's page for everything. */
  private static final int CATCH_ALL_PATHS = 3;

  private final RecentCounts servedFolders = new RecentCounts(12, 7 * Units.DAY);
  private final RecentCounts pagePaths = new RecentCounts(13, Units.DAY);
  private final RecentCounts pathsByPage = new RecentCounts(12, Units.DAY);

  void served(String path, long nowMillis) {
    int end = path.indexOf('/', 1);
    servedFolders.set(RecentCounts.key(0, path, end < 0 ? path.length() : end), 1, nowMillis);
  }

  /** Whether the path is in a top-level folder from which the app has served something. */
  boolean servesFolderOf(String path, long nowMillis) {
    int end = path.indexOf('/', 1);
    return end > 0 && servedFolders.has(RecentCounts.key(0, path, end), nowMillis);
  }

  /**
   * Notes a page that was served, and says whether other paths get the same one. Pages are told
   * apart by their tag or their length, so one with neither is never recognised.
   */
  boolean isCatchAll(String path, Response response, long nowMillis) {
    String tag = response.header("etag");
    String mark = tag != null ? tag : response.header("content-length");
    if (mark == null || response.status() != 200) {
      return false;
    }
    long page = RecentCounts.key(0, mark);
    // A single-page app answers with its home page, so that one needs only one more path.
    int weight = path.equals("/") ? CATCH_ALL_PATHS - 1 : 1;
    int added = pagePaths.mark(RecentCounts.key(page, path), nowMillis) ? weight : 0;
    return pathsByPage.add(page, added, nowMillis) >= CATCH_ALL_PATHS && !path.equals("/");
  }
}
