package dev.levee.core.respond;

import dev.levee.core.match.RequestAttributes;
import org.jspecify.annotations.Nullable;

/** The request that a response is for. */
public interface ResponseContext {
  RequestAttributes attributes();

  @Nullable String tierName();
}
