package dev.levee.core.respond;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.match.RequestAttributes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The request that a response is for. */
public interface ResponseContext {
  RequestAttributes attributes();

  @Nullable String tierName();

  /** The lines of {@code WWW-Authenticate} for a refusal with this code and status. */
  default List<String> authenticate(RefusalCode code, int status) {
    return status == 401 ? List.of("ApiKey") : List.of();
  }
}
