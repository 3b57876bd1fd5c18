package dev.levee.core.respond;

import dev.levee.core.units.Units;
import java.util.List;

/** What a limit allows, as clients are told it. Header text is built once, here. */
public final class LimitPolicy {
  /** What is counted. */
  public enum Unit {
    REQUESTS,
    IN_FLIGHT,
    DISTINCT
  }

  private final String name;
  private final long limit;
  private final long windowMillis;
  private final Unit unit;
  private final List<HeaderTemplate> headers;
  private final String limitText;
  private final String policy;

  /**
   * Takes a name that needs no escaping.
   *
   * @param headers the limit's own, which go on every response that it applies to
   */
  public LimitPolicy(
      String name, long limit, long windowMillis, Unit unit, List<HeaderTemplate> headers) {
    this.name = name;
    this.limit = limit;
    this.windowMillis = windowMillis;
    this.unit = unit;
    this.headers = headers;
    this.limitText = Long.toString(limit);
    this.policy =
        "\""
            + name
            + "\";q="
            + limit
            + (unit == Unit.IN_FLIGHT
                ? ";qu=\"concurrent-requests\""
                : ";w=" + Units.seconds(windowMillis));
  }

  public LimitPolicy with(long otherLimit, long otherWindowMillis) {
    return new LimitPolicy(name, otherLimit, otherWindowMillis, unit, headers);
  }

  public String name() {
    return name;
  }

  public long limit() {
    return limit;
  }

  public long windowMillis() {
    return windowMillis;
  }

  Unit unit() {
    return unit;
  }

  List<HeaderTemplate> headers() {
    return headers;
  }

  String limitText() {
    return limitText;
  }

  /** This limit's item in {@code RateLimit-Policy}. */
  String policy() {
    return policy;
  }
}
