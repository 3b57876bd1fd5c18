package dev.levee.core.classify;

/**
 * What a path is, as far as its text tells.
 *
 * @param depth for a secret or a tool, how many folders lie above its name
 * @param script whether it names a server-side script, such as a {@code .php} file
 * @param wordList whether its last segment is a name that scanners' word lists start with
 */
public record PathClass(PathKind kind, int depth, boolean script, boolean wordList) {
  /** Whether a signature names it as something that scanners look for. */
  public boolean probed() {
    return kind == PathKind.SECRET || kind == PathKind.TOOL;
  }

  /**
   * Scanners look near the top of a site, while repositories and file shares hold such names at any
   * depth. A back door is a script, and lies wherever its package put it.
   */
  public boolean nested() {
    return probed() && depth >= 2 && !script;
  }
}
