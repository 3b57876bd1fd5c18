package dev.levee.embedded;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The version that a server announces at its start.
 *
 * @param product Redis or Valkey
 */
public record RedisVersion(String product, int major, int minor, int patch) {
  private static final Pattern ANNOUNCED =
      Pattern.compile("(Redis|Valkey) version=(\\d{1,4})\\.(\\d{1,4})\\.(\\d{1,4})");

  /** The first release of each line with the fix of CVE-2025-49844, oldest first. */
  private static final List<RedisVersion> LUA_FIXES =
      List.of(
          new RedisVersion("Redis", 6, 2, 20),
          new RedisVersion("Redis", 7, 2, 11),
          new RedisVersion("Redis", 7, 4, 6),
          new RedisVersion("Redis", 8, 0, 4),
          new RedisVersion("Redis", 8, 2, 2),
          new RedisVersion("Valkey", 7, 2, 11),
          new RedisVersion("Valkey", 8, 0, 6),
          new RedisVersion("Valkey", 8, 1, 4));

  static Optional<RedisVersion> inLog(String log) {
    Matcher found = ANNOUNCED.matcher(log);
    return found.find()
        ? Optional.of(
            new RedisVersion(
                found.group(1),
                Integer.parseInt(found.group(2)),
                Integer.parseInt(found.group(3)),
                Integer.parseInt(found.group(4))))
        : Optional.empty();
  }

  /**
   * The nearest release with the fix of CVE-2025-49844, if this one predates it. That flaw lets a
   * Lua script run any code. A distribution may have fixed its build without changing the version.
   */
  public Optional<RedisVersion> missingLuaFix() {
    return LUA_FIXES.stream()
        .filter(fix -> fix.product.equals(product))
        .filter(fix -> fix.major > major || (fix.major == major && fix.minor >= minor))
        .findFirst()
        .filter(fix -> fix.major != major || fix.minor != minor || fix.patch > patch);
  }

  @Override
  public String toString() {
    return product + " " + major + "." + minor + "." + patch;
  }
}
