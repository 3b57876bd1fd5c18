package dev.levee.core.client;

import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * What a request's keys and tokens say of who is asking.
 *
 * @param clients one, unless the request has credentials that disagree: the app might believe any
 *     of them, so there is a client for each. The first has the first known key and valid token
 * @param tooMany whether some credentials were not looked at
 * @param invalidToken whether a token was sent that is not valid
 * @param pendingKeys as {@link JwtVerifier#pendingKeys} gives it, for a token that may be valid
 */
public record Credentials(
    List<Client> clients,
    boolean tooMany,
    boolean invalidToken,
    @Nullable CompletionStage<?> pendingKeys) {
  /** The most different keys, and the most different tokens, that a request may carry. */
  static final int MAX_OF_A_KIND = 8;
}
