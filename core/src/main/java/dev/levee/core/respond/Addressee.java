package dev.levee.core.respond;

import dev.levee.core.match.Facts;
import org.jspecify.annotations.Nullable;

/** The request that a response is for. */
public interface Addressee {
  Facts facts();

  @Nullable String tierName();
}
