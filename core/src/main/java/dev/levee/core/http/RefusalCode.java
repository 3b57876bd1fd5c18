package dev.levee.core.http;

import java.util.Locale;

/** Why Levee answered in the app's place. */
public enum RefusalCode {
  RATE_LIMIT_EXCEEDED(429, "Too many requests"),
  QUOTA_EXCEEDED(429, "Quota exceeded"),
  CONCURRENCY_EXCEEDED(429, "Too many requests at once"),
  BLOCKED(403, "This client is blocked"),
  FILTERED(403, "This request is not allowed"),
  CHALLENGE_REQUIRED(403, "A browser check is required"),
  API_KEY_BLOCKED(403, "This API key is blocked"),
  API_KEY_EXPIRED(403, "This API key has expired"),
  SCOPE_REQUIRED(403, "A required scope is missing"),
  PLAN_REQUIRED(403, "This plan does not include this endpoint"),
  MISSING_API_KEY(401, "An API key is required"),
  INVALID_API_KEY(401, "This API key is not known"),
  MALICIOUS_INPUT(400, "This request looks like an attack"),
  UPSTREAM_UNREACHABLE(502, "The service cannot be reached"),
  STORE_UNAVAILABLE(503, "Limits cannot be checked at the moment"),
  TOKEN_KEYS_UNAVAILABLE(503, "This token cannot be checked at the moment"),
  OVERLOADED(503, "The service is overloaded"),
  UPSTREAM_TIMEOUT(504, "The service took too long to answer");

  private final int status;
  private final String title;
  private final String label = name().toLowerCase(Locale.ROOT);

  RefusalCode(int status, String title) {
    this.status = status;
    this.title = title;
  }

  public int status() {
    return status;
  }

  public String title() {
    return title;
  }

  /** As it stands in bodies, events and the config. */
  public String label() {
    return label;
  }
}
