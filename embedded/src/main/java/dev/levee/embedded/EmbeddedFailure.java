package dev.levee.embedded;

/** An embedded service could not start. The message is for the user. */
public final class EmbeddedFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  EmbeddedFailure(String message) {
    super(message);
  }

  EmbeddedFailure(String message, Throwable cause) {
    super(message, cause);
  }
}
