package dev.levee.core.client;

import org.jspecify.annotations.Nullable;

/**
 * The keys that were added at run time, as the request path sees them: from memory, with no lock.
 */
@FunctionalInterface
public interface ApiKeyLookup {
  ApiKeyLookup NONE = sha256 -> null;

  @Nullable ApiKey bySha256(String sha256);
}
