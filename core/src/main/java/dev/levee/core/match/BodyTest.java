package dev.levee.core.match;

import dev.levee.core.http.Body;
import java.util.function.Predicate;

/** A test that looks at the body. Until that is read, it errs toward restricting the request. */
interface BodyTest extends Predicate<RequestAttributes> {
  /** At most how many calls of a JSON batch it holds for. */
  default int calls(Body body) {
    return body.callsHeld();
  }
}
